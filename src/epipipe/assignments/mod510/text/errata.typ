#import "/report/text/lib.typ": *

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
