#import "/report/text/lib.typ": *

= Where the assignments are wrong or silent <errata>

#let errata(..rows) = listing((1fr, 1fr), ([The assignment], [Our choice]), ..rows)

#heading(level: 2, outlined: false)[TFY4235]
#errata(
  [Problem 1 is a report from another exercise.], [It is not about epidemics, and is left out.],
  [It does not say whether day or night comes first.], [Night does. The step must divide half a day.],
  [In 2D and 2E a, it does not say where the exposed work.], [In their home town, as it does say for 2E b.],
  [It leaves the step of the stochastic models open.],
  [We use #exact(config.tfy4235.dt) days, and measure the bias in #link(<exam-2b-a>)[2B a].],
  [In 2B c it does not define disappearing.],
  [$I$ reaches zero before it reaches a size from which that is all but impossible.],
  [In 2C b it does not say how to tell growth.],
  [By the mean of all runs, the extinct ones included, after the first days.],
  [In 2E c it does not say how a half is rounded.],
  [To the even side, as NumPy and Python do. Row sums stay as they were.],
)

#heading(level: 2, outlined: false)[HPPC and the worked report]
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

#heading(level: 2, outlined: false)[Practical 6]
#errata(
  [It calls its model a simplified SIR model.], [Nobody becomes immune in it, so we call it the SIS model.],
  [It prescribes the words for a wrong call.], [The script in part 3 has them. The command prints its own usage.],
  [It calls $rho$ the basic reproduction number.], [$rho$ is a rate, and $cal(R)_0 = rho \/ alpha$.],
  [Its script stops one step short of the last time, and heads the values of $X$ with `dX`.],
  [We include the last time. The command keeps the heading, so that the practical's plotting lines work.],
)

#heading(level: 2, outlined: false)[MOD510]
#errata(
  [It does not say whether a new case can infect in the same step.],
  [It cannot: the infected on a site are counted before that step's infections. Recovery comes last.],
  [Eq.~4 divides by zero once $S$ or $I$ is zero.], [Those terms are left out.],
  [It leaves the choice between mean and median open.], [We give both, and compare their curves.],
  [Task 2.1 cites Eq.~1 as the analytical solution, and part 2 for the runs with more cases.],
  [They are Eq.~3 and part 3.],
  [It does not mention that walkers on opposite colours of the checkerboard meet only after a bounce.],
  [We keep its rules, and measure the effect in #link(<walk-2-1>)[2.1].],
)
