"""How jobs are run: what they cost, and what keeps a fault from spoiling a result."""
