"""Solves dX/dt = cX by Euler's method, and prints the solution as CSV."""


def f(X: float, c: float) -> float:
    return c * X


def euler(X0: float, c: float, h: float, steps: int) -> list[float]:
    X = [X0]
    for _ in range(steps):
        X.append(X[-1] + h * f(X[-1], c))
    return X


def main(c: float = 2, h: float = 0.1, t_end: float = 2) -> None:
    print("t,dX")  # the practical's plotting commands expect this name for X
    for i, X in enumerate(euler(1.0, c, h, round(t_end / h))):
        print(f"{i * h:.3f},{X:.3f}")


if __name__ == "__main__":
    main()
