"""Copenhagen HPPC, assignment 1, and the worked report on it: Euler's method and fitting."""
