#import "/report/text/lib.typ": *

#errata(
  [Its $d S \/ d t$ lacks the factor $I$.], [We put it back. Without it, $S + I + R$ is not conserved.],
  [Its difference between two runs lacks an absolute value, and takes the maximum twice.],
  [We take the largest absolute difference, and draw the signed one over time.],
  [Task 2 expects steps in the plot from a low $Delta t$.], [They come from a high one. We draw both.],
  [Task 3 hints at something to be seen at small steps.],
  [It is rounding, in a template that uses `float`. We run both precisions.],
  [It asks for C++ and pybind11.], [Numba compiles the same loops and makes them callable from Python.],
  [Task 4 gives $S(0)$, $I(0)$ and $R(0)$, but not $N$ or the kind of noise.],
  [By default $N$ is their sum, and the noise is relative.],
  [The worked report's first caption has $S(0) = N$, although one person is infected.],
  [$S(0) = N - I(0)$, as in its code.],
  [Its vaccination threshold leaves out that the first case is not susceptible either.], [Ours is lower by $I(0)$.],
  [Its second caption has $R(0) = 0$ although people are vaccinated.], [They count in $R$, so that $N$ is unchanged.],
)
