import sys


def f(I: float, rho: float, alpha: float) -> float:
    return rho * I * (1 - I) - alpha * I


def euler(I0: float, rho: float, alpha: float, h: float, steps: int) -> list[float]:
    I = [I0]
    for _ in range(steps):
        I.append(I[-1] + h * f(I[-1], rho, alpha))
    return I


def main(h: float = 1, steps: int = 30) -> None:
    if len(sys.argv) != 3:
        sys.exit("error: sir.py <rho> <alpha>")
    rho, alpha = map(float, sys.argv[1:])
    print("t,I")
    for i, I in enumerate(euler(0.001, rho, alpha, h, steps)):
        print(f"{i * h},{I}")


if __name__ == "__main__":
    main()
