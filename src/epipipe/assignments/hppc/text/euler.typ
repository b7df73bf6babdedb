#import "/report/text/lib.typ": *
#import "setting.typ": *

This assignment is about numerical error. It has the SIR model of the last chapter, with the
recovery rate $gamma = 1 \/ tau$, and solves it by Euler's method:

$
  S_(n+1) &= S_n - Delta t beta I_n S_n \/ N, \
  I_(n+1) &= I_n + Delta t (beta I_n S_n \/ N - gamma I_n), \
  R_(n+1) &= R_n + Delta t gamma I_n.
$

The rates are $beta = #exact(contact)$ and $gamma = #exact(recovery)$ a day, so
$cal(R)_0 = #rounded(r0)$, and $N = #exact(population)$. Loops that Numba compiles take the place of
the assignment's C++.

== Task 1: Is the solver right? <hppc-1>

#question[Show in at least four limits that the code does what it should.]

#method[
  We choose limits whose exact answer is known, and compare at $Delta t = #exact(hppc.dt)$ days. A
  curve is compared where it is furthest off. The error that is allowed is three times the change on
  halving the step, since a first-order method is off by twice that change.
]

#drawing("sir_limits")[
  Euler's method in the limits. The dashed lines are exact. In the last two panels, orange is
  Euler's method.
]

#let limits = (
  no_transmission: [$beta = 0$: $I = I(0) e^(-gamma t)$],
  no_recovery: [$gamma = 0$: $I$ is logistic],
  no_infected: [$I(0) = 0$: nothing changes],
  subcritical: [$beta \/ gamma < 1$: final $S$],
  one_step_s: [One step: change of $S$],
  one_step_i: [One step: change of $I$],
  one_step_r: [One step: change of $R$],
  conservation: [$S + I + R - N$],
  euler: [Highest $I$, Euler],
  rk4: [Highest $I$, Runge–Kutta],
)
#let keys = keys-like("limit_.*")
#let all-hold = keys.all(key => answers.at(key).ok)
#answer(keys)[
  #if all-hold [The solver gives the exact result in every limit, within its numerical error.] else [
    The solver misses the exact result in at least one limit.
  ]
]

#listing(
  (auto,) * 4,
  ([Limit], [Computed], [Exact], [Result]),
  limits.pairs().map(((name, words)) => {
    let key = "limit_" + name
    (words, estimate(key), rounded(reference(key), digits: 6), verdict(answers.at(key).ok))
  }),
)

#discussion[
  The limits test different things. $beta = 0$ leaves the recovery term alone, and $gamma = 0$ the
  infection term. $I(0) = 0$ would expose an infection term that lacks the factor $I$. The single
  step shows that all three updates use the old values. The sum shows that what leaves one
  compartment enters the next, and the highest $I$ tests both terms together.
  #if all-hold [
    A wrong sign, factor or order would break at least one of these, and none is broken. So we take
    the code to be correct, with an error that task 3 measures.
  ] else [As one of them fails, the code cannot be called correct.]
]

== Task 2: A run, and the choice of step <hppc-2>

#question[Simulate the given rates, choose a start and a step, and show what too long a step does.]

#method[
  We start from $I = #exact(infected)$, $S = #exact(population - infected)$ and $R = 0$: nobody is
  immune to a new disease, and without a first case nothing happens. The solution is saved as a
  table and drawn from that file. Its error is measured against the Runge–Kutta method.
]

#drawing("sir_baseline")[
  Euler's method with $Delta t = #exact(hppc.dt)$ days. This stands for the worked report's Fig.~1
  too.
]
#drawing("sir_timestep")[
  The same with a fine and with a coarse step. The dots are the coarse steps.
]

#answer(keys-like("baseline_.*"), "euler_error_fine", "euler_error_coarse")[
  #if grows [
    The outbreak peaks on day #estimate("baseline_peak_day") with #estimate("baseline_peak")
    infected, and
  ] else [There is no outbreak: $I$ falls from the first day, and]
  #estimate("baseline_never_infected") people are never infected. That is by Runge–Kutta, and the
  table has Euler's method beside it.
]

#listing(
  (auto,) * 4,
  ([], [Euler], [Runge–Kutta], [Exact]),
  (peak_day: [Day of the highest $I$], peak: [Highest $I$], never_infected: [Never infected])
    .pairs().map(((name, words)) => (
    words, estimate("baseline_euler_" + name), estimate("baseline_" + name),
    rounded(reference("baseline_" + name), digits: 6),
  )),
)

#let shortest-scale = 1 / calc.max(contact, recovery)
#let fine-error = value("euler_error_fine") / population
#discussion[
  A step must be short beside the fastest time scale, the smaller of $1 \/ beta$ and $1 \/ gamma$,
  which is #counted(shortest-scale, "day"). Ours is #percent(hppc.dt / shortest-scale, digits: 2) of
  that, and no compartment is ever off by more than #rounded(value("euler_error_fine")) people, or
  #percent(fine-error, digits: 2) of the population.
  #if above(0.01, fine-error) [That hardly shows in a plot.] else [
    That shows in a plot, and a shorter step would be better.
  ]
  With $Delta t = #exact(hppc.coarse_dt)$ days
  #if above(population, value("euler_error_coarse")) [
    the curve is a chain of straight pieces, and is off by up to
    #rounded(value("euler_error_coarse")) people.
    #if grows [Each step keeps the slope of its start, so it lags behind a growth that speeds up.]
  ] else [the method is unstable, and its error outgrows the population.]
]

== Task 3: Convergence <hppc-3>

#let (shortest, longest) = (calc.min(..hppc.convergence_dts), calc.max(..hppc.convergence_dts))
#let (at-longest, at-shortest) = ("euler_difference_longest_step", "euler_difference_shortest_step")
#question[How does the error depend on the step, and when in the run does it arise?]

#method[
  For #counted(hppc.convergence_dts.dedup().len(), "step") from #exact(longest) down to
  #exact(shortest) days we solve with $Delta t$ and with $Delta t \/ 2$, and take
  $ max_t max_(X in {S, I, R}) abs(X_(Delta t)(t) - X_(Delta t \/ 2)(t)) $
  over the whole days up to #exact(hppc.days). Every step is really taken, and only a row a day is
  kept. All is done in double precision, float64, and in the single precision of the assignment's
  template, float32. The order is the slope on logarithmic axes, over the steps that are neither too
  long for it nor drowned in rounding. Its range spans the slopes between neighbouring steps, which
  approach the true order only as the step shrinks.
]

#drawing("sir_convergence")[
  Left: the largest difference against the step. Right: $I$ in float32 at the shortest steps.
]
#drawing("sir_error_in_time")[
  The difference over time for a long and a short step, in float64 above and float32 below. Each
  panel has its own scale.
]

#answer("euler_order", "rk4_order", at-longest, at-shortest, "float32_best_step")[
  #for (key, name) in (("euler_order", [Euler's method]), ("rk4_order", [Runge–Kutta])) {
    if exists(key) [#name has the order #estimate(key). ] else [These steps do not show the order of #name. ]
  }
  In float64, Euler's difference is
  #if exists(at-longest) [#rounded(value(at-longest), digits: 4) people] else [unbounded]
  at the longest step.
  #if shortest < longest [At the shortest it is #rounded(value(at-shortest), digits: 4).]
  #if exists("float32_best_step") [
    In float32 it has its minimum at $Delta t$~=~#estimate("float32_best_step") days.
  ] else [In float32 it has no minimum among these steps.]
]

#discussion[
  Each of Euler's steps is off by the order of $Delta t^2$, and there are $1 \/ Delta t$ of them a
  day. So the error should be proportional to $Delta t$, with the same shape over time at every
  short step.
  #if exists(at-shortest) [
    At the shortest step it is largest on day #whole(detail(at-shortest, "day")).
  ]
  #if grows [
    The error is mostly one of timing: the longer step runs a little late, which shows most where
    the curves are steepest.
    #if above(hppc.days, 2 * value("baseline_peak_day")) [
      The difference in $I$ changes sign near the peak, and a smaller one in $S$ and $R$ stays for
      good.
    ]
  ] else [It arises in the first days, when $I$ changes fastest.]

  #let single = detail(at-shortest, "in_float32")
  #if above(single, 2 * value(at-shortest)) [
    The surprise at short steps is rounding. A float32 has about seven digits, and a step's change
    is added to a number as large as #exact(population). A change below half of the last digit is
    lost altogether, so a compartment can stand still. At $Delta t = #exact(shortest)$ the
    difference in float32 is #rounded(single) people. A shorter step is thus not always a better
    one: the way to more accuracy is more digits, or a method of higher order with a _longer_ step.
    In float64 the same floor exists, only far lower, and Runge–Kutta meets it long before Euler's
    method does.
  ] else [
    These steps are too long for rounding to take over. It does so in float32 once a step's change
    nears the last of its seven digits.
  ]
]
