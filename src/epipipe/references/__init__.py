"""Second solvers, plain and slow. They share no code with the kernels that they check."""
