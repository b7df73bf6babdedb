"""Three ways to run a system: on lanes, with commuters, and as an ODE."""
