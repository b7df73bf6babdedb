"""Prints dI/dt at I = 0.1. This is sir.py as it stands after part 1."""

import sys


def f(I: float, rho: float, alpha: float) -> float:
    return rho * I * (1 - I) - alpha * I


def main() -> None:
    try:
        rho, alpha = map(float, sys.argv[1:])
    except ValueError:  # too few arguments, too many, or one that is not a number
        sys.exit("error: sir.py <rho> <alpha>")
    print(round(f(0.1, rho, alpha), 12))  # without the floating-point noise in the last digits


if __name__ == "__main__":
    main()
