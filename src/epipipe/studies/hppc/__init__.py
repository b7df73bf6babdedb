"""Copenhagen HPPC, assignment 1, and the worked report on it."""
