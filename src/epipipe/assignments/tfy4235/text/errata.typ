#import "/report/text/lib.typ": *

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
