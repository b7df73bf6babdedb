#import "/report/text/lib.typ": *

#errata(
  [Its $d S \/ d t$ lacks the factor $I$.],
  [We include the factor. Without it, $S + I + R$ does not stay at $N$.],
  [Task 2 expects a plot with visible steps from a low $Delta t$.],
  [Visible steps come from a high $Delta t$. We plot both.],
  [The pseudocode of task 3 has no absolute value, and takes the maximum twice.],
  [We take the largest absolute difference, and plot the signed difference over time.],
  [Task 3 promises something interesting at small steps, but does not name a precision.],
  [The effect is the rounding of `float`, which its template uses. We run both `float` and `double`.],
  [It asks for C++ and pybind11, and builds on template files that its text does not include.],
  [We list a complete C++ program and binding of our own. The figures come from a Numba solver that takes the same steps.],
  [Task 4 gives $S(0)$, $I(0)$ and $R(0)$, but neither $N$ nor the kind of noise.],
  [By default, $N$ is the sum of the three, and the noise is relative.],
  [The caption of the worked report's Fig.~1 has $S(0) = N$, although one person is infected.],
  [We use $S(0) = N - I(0)$, as its code does.],
  [The worked report says that the disease spreads ever faster until about day 70, where its $I$ is highest.],
  [That is the peak of prevalence. Incidence is highest earlier, and task 2 treats both.],
  [The worked report's vaccination threshold overlooks that the first case is not susceptible either.],
  [Our threshold is lower by $I(0)$.],
  [The caption of the worked report's Fig.~2 has $R(0) = 0$, although people are vaccinated.],
  [We count the vaccinated in $R$, so that $N$ is unchanged.],
)
