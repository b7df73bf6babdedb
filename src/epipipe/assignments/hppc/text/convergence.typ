#import "/report/text/lib.typ": *
#import "setting.typ": *

== Task 3: Convergence <hppc-3>

#question[How does the error depend on the time step, and how does it change during a run?]

#method[
  We try #counted(hppc.convergence_dts.dedup().len(), "time step"), from #exact(longest) down to
  #exact(shortest) days. For each we solve the model with $Delta t$ and with $Delta t \/ 2$, and take
  the largest absolute difference,
  $ max_t max_(X in {S, I, R}) abs(X_(Delta t \/ 2)(t) - X_(Delta t)(t)). $
  Both runs keep one row a day up to day #exact(hppc.days), so their rows belong to the same times. We
  do all this in double precision (float64, the `double` of C++) and in single precision (float32,
  the `float` that the assignment's template uses).
  #if shortest < hppc.shortest_rk4_dt [
    Runge–Kutta, which the task does not ask for, is run only with steps of at least #exact(hppc.shortest_rk4_dt) days.
  ]

  If the difference is proportional to $Delta t^p$, the method has the _order_ $p$. We measure $p$ as
  the slope in panel (a) of @sir_convergence. We leave out steps that are too long for the
  points to lie on a line, and steps so short that rounding errors dominate.
]

#drawing("sir_convergence")[
  (a) The largest difference between the runs with $Delta t$ and $Delta t \/ 2$, on logarithmic axes.
  (b) Prevalence in float32 for the shortest steps, with the float64 solution for comparison.
]

#answer("euler_order", at-longest, at-shortest, "float32_best_step")[
  #if exists("euler_order") [
    Euler's method has the order #fixed(value("euler_order"), 2)#if near(value("euler_order"), 1, 0.05) [, so
    halving the step halves the error].
  ] else [These steps do not show the order of Euler's method.]
  #if exists("float32_best_step") [
    In float32, shortening the step helps only down to $Delta t$~=~#estimate("float32_best_step") days. With shorter steps, rounding makes the difference grow again.
  ]
  #if is-a-delay [During a run, the error is largest where the curves are steep.]
]

#discussion[
  One Euler step has an error proportional to $Delta t^2$, and the number of steps is proportional to
  $1 \/ Delta t$. So we expect order 1. In float64, the largest difference is
  #if exists(at-longest) [#rounded(value(at-longest)) people] else [unbounded]
  at $Delta t$~=~#exact(longest)#if shortest < longest and exists(at-shortest) [
    and #rounded(value(at-shortest)) people at $Delta t$~=~#exact(shortest)].
  The run with $Delta t \/ 2$ still has half the error of the other, so the true error at $Delta t$ is about twice
  the difference. For Runge–Kutta we expect order 4,
  #if exists("rk4_order") [and measure #fixed(value("rk4_order"), 2).] else [but these steps do not show it.]
]

#drawing("sir_error_in_time")[
  Euler's method with $Delta t \/ 2$ minus Euler's method with $Delta t$, over time. Panels (a) and (b)
  are in float64, and (c) and (d) in float32. Each panel has its own vertical scale.
]

*The difference over time.* For short steps, the difference should keep its shape and only change its
size.
#if keeps-its-shape [
  Panels (a) and (b) of @sir_error_in_time show this.
] else [Panels (a) and (b) of @sir_error_in_time compare two steps.]
#if exists(at-longest) [
  At $Delta t$~=~#exact(longest), the difference is largest on day #whole(detail(at-longest, "day")).
  #if is-a-delay [
    It is mostly an error of timing. The run with the longer step is about
    #counted(calc.round(detail(at-longest, "lag"), digits: 1), "day") late. Shifting it by that
    much would remove about #percent(detail(at-longest, "lag_share"), digits: 2) of the sum of the squared differences.
    A delay shows most where the curves are steep.
    #if is-over [
      It also explains why the difference in $I$ changes sign near the peak, where $I$ turns from
      rising to falling. The difference that remains in $S$ and $R$ at the end is not a delay, but
      an error in the final size of the epidemic.
    ]
  ]
]

*Rounding.* A float32 keeps about seven digits. Near $S = #exact(population - infected)$, neighbouring
float32 numbers are #rounded(spacing) apart, so each update of $S$ is rounded by up to half of that. A
shorter step means more updates, and each update is smaller compared with its rounding error.
#if rounding-dominates [
  This is the “something interesting” that the assignment promises: at $Delta t$~=~#exact(shortest), the
  difference in float32 is #rounded(detail(at-shortest, "in_float32")) people.
  #if above(stalls-below, shortest) [
    For steps below #rounded(stalls-below) days, the first change of $S$ is lost altogether, so $S$
    stands still while $I$ changes. Changes of $I$ and $R$ can be lost in the same way. Panel (b) of
    @sir_convergence shows the result: where a curve turns flat above zero, every change of $I$ is lost.
  ]
  #if above(value("float32_best_step"), small-dt) [
    In @sir_error_in_time, panels (b) and (d) have the same step, so they differ only because of rounding.
  ]

  A shorter step is therefore not always better. More accuracy needs more digits, or a method of
  higher order with a longer step.
  #if is-number(detail("rk4_order", "best_step")) [
    Float64 has such a limit too, at a far smaller error. Runge–Kutta reaches that limit at
    $Delta t$~=~#exact(detail("rk4_order", "best_step")).
  ]
] else [The steps tried here are too long for rounding errors to dominate.]
