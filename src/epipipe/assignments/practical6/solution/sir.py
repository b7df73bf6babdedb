"""Solves dI/dt = rho I (1 - I) - alpha I by Euler's method, and prints the solution as CSV."""

import sys


def f(I: float, rho: float, alpha: float) -> float:
    return rho * I * (1 - I) - alpha * I


def euler(I0: float, rho: float, alpha: float, h: float, steps: int) -> list[float]:
    I = [I0]
    for _ in range(steps):
        I.append(I[-1] + h * f(I[-1], rho, alpha))
    return I


def main(I0: float = 0.001, h: float = 1, t_end: float = 30) -> None:
    try:
        rho, alpha = map(float, sys.argv[1:])
    except ValueError:
        sys.exit("error: sir.py <rho> <alpha>")
    print("t,I")
    for i, I in enumerate(euler(I0, rho, alpha, h, round(t_end / h))):
        print(f"{i * h:.10g},{I:.10g}")


if __name__ == "__main__":
    main()
