#import "/report/text/lib.typ": *

#let (exponential, tangents, sis) = config.practical6

= Practical 6: Euler's method and the SIS model <practical6>

The practical introduces numerical integration with a simple epidemic model. The prevalence $I$ is
the infected fraction of the population, and the remaining fraction, $1 - I$, is susceptible. With
the transmission rate $rho$ and the recovery rate $alpha$,

$ (d I)/(d t) = rho I (1 - I) - alpha I. $

The first term is the incidence, which is the rate of new infections, and the second is the rate of
recoveries. People who recover become susceptible again, so this is the SIS
(susceptible–infected–susceptible) model. An infection lasts $1 \/ alpha$ on average, so the basic
reproduction number is $cal(R)_0 = rho \/ alpha$.

Each part below lists a complete script, which needs nothing but Python and has the practical's own
values built in. The notebook `reports/notebooks/practical6.ipynb` runs the three scripts and plots
their results. The figures in this report come from epipipe's own solver, which is checked against
formulas and against these scripts.

== Part 1: The rate of change <practical-rate>

#question[
  Write a script that takes $rho$ and $alpha$ from the command line and prints $d I \/ d t$ at
  $I = #exact(sis.rate_at)$.
]

#method[
  Command-line arguments arrive as text in `sys.argv`, after the name of the script, so `float` must
  convert them to numbers. Python raises a `ValueError` if an argument is not a number, or if there
  are not exactly two. The script then stops with the message that the practical prescribes.
]

#code("practical6/solution/sir_part1.py")

#let rate = calc.round(value("sis_rate"), digits: 12)
#answer("sis_rate")[
  With $rho = #exact(sis.rho)$ and $alpha = #exact(sis.endemic_alpha)$, the rate $d I \/ d t$ is
  $ #exact(sis.rho) dot #exact(sis.rate_at) dot (1 - #exact(sis.rate_at))
    - #exact(sis.endemic_alpha) dot #exact(sis.rate_at) = #rounded(rate). $
  #compared(rate, 0, [The rate is positive, so the prevalence is rising.],
    [The rate is negative, so the prevalence is falling.], [The prevalence is in equilibrium.])
]

== Part 2: Euler's method <practical-euler>

#let keys = ("euler_exponential_coarse", "euler_exponential_fine")
#let steps = (exponential.coarse_step, exponential.fine_step)
#let (coarse, fine) = keys.map(key => calc.abs(detail(key, "relative_error")))
#question[
  Solve $d X \/ d t = c X$ by Euler's method with two step sizes $h$. Which is more accurate, and
  why?
]

#method[
  For an equation $d X \/ d t = f(X)$, Euler's method computes the slope at the current point and
  follows that tangent for one step (@euler_method):
  $ X_(i+1) = X_i + h f(X_i). $
  We use $c = #exact(exponential.c)$ and $X_0 = 1$, so the exact solution is $X = e^(c t)$. The command
  `python euler.py > ode2xh01.csv` saves the table, which the practical's commands then plot. To try
  another step size, change `h` in `main`.
]

#code("practical6/solution/euler.py")

#drawing("euler_method")[
  Euler's method with a step of $h = #exact(tangents.step)$. Each step follows the tangent of the
  exact solution that starts from the current point $X_i$ (thin solid lines). The error of one step
  is carried into all later steps.
]
#drawing("euler_exponential")[Euler's method with the two step sizes, and the exact solution.]

#answer(keys)[
  At $t = #exact(exponential.t_end)$ the exact solution is #rounded(detail(keys.first(), "exact"))
  (@euler_exponential).
  #for (key, h) in keys.zip(steps) [
    #let error = detail(key, "relative_error")
    With $h = #exact(h)$, Euler's method gives #rounded(value(key)), which is
    #if error == 0 [exact.] else [#percent(calc.abs(error)) too #if above(error, 0) [high] else [low].]
  ]
  #compared(
    fine, coarse, [The step of #exact(steps.first()) is more accurate.],
    [The step of #exact(steps.last()) is more accurate.], [Neither step is more accurate.],
    within: 1e-9,
  )
]

#discussion[
  #if exponential.c == 0 [The solution is a straight line, which the tangents follow exactly.] else [
    Euler's method keeps the slope from the start of a step, while the true slope changes during the
    step.
    #if calc.max(..steps) * exponential.c > -1 [
      The exact solution curves upwards, so every tangent ends below it. A shorter step updates the
      slope more often, and so stays closer to the curve.
    ] else [
      A step of $1 \/ abs(c)$ or longer even takes $X$ to zero or below, where the exact solution
      never goes.
    ]

    In one step, Euler's method multiplies $X$ by $1 + c h$, whereas the exact solution grows by the
    factor $e^(c h) = 1 + c h + (c h)^2 \/ 2 + dots$ The relative error of one step is thus about
    $(c h)^2 \/ 2$. It takes $t \/ h$ steps to reach the time $t$, so the total relative error is
    about $c^2 t h \/ 2$, provided that this is much smaller than 1. The error is then proportional
    to $h$, which makes Euler's method a first-order method.
    #if above(fine, 0) and steps.first() != steps.last() [
      Here the ratio of the two steps is #rounded(steps.first() / steps.last()), and the ratio of
      their errors is #rounded(coarse / fine).
      #if not near(coarse / fine, steps.first() / steps.last(), 0.05) [
        The two ratios differ because these steps are still too long for that approximation.
      ]
    ]
  ]
]

== Part 3: Solving the SIS model <practical-sis>

#let cases = (
  ("sis_equilibrium", sis.endemic_alpha, <sis_endemic>),
  ("sis_extinct_equilibrium", sis.extinct_alpha, <sis_extinct>),
)
#question[
  Solve the SIS model by Euler's method. Does $I$ approach the equilibrium that theory predicts?
]

#method[
  The final script joins the first two. The practical asks what becomes of its three functions.
  + The function `f` is the right-hand side of the SIS model, from part 1.
  + The function `euler` takes $rho$ and $alpha$ in place of $c$ and hands them on to `f`. Its loop
    does not change, because Euler's method is the same for every equation.
  + The function `main` reads the two arguments, calls `euler` and prints the table.
]

#code("practical6/solution/sir.py")

The command `python sir.py RHO ALPHA > sis.csv` saves the table, which is plotted as in part 2, with the
column `I` in place of `dX`. We start from $I(0) = #exact(sis.i0)$ and take steps of $h = #exact(sis.step)$ up to
$t = #exact(sis.t_end)$. The practical suggests making these three values optional arguments, and
the command `epipipe sis RHO ALPHA` has them as #box(`--i0`), #box(`--step`) and #box(`--t-end`). To see where $I$
settles, we also continue the solution far beyond the last time.

At an equilibrium $I^*$ the prevalence does not change, so $I^* (rho (1 - I^*) - alpha) = 0$. One
solution is $I^* = 0$. The other, $I^* = 1 - alpha \/ rho$, is positive only if $rho > alpha$. In that case $I$ rises
below this equilibrium and falls above it, so it is the stable one. Otherwise $I$ always falls, and
$I^* = 0$ is stable.

#drawing("sis_endemic")[
  The SIS model with $rho = #exact(sis.rho)$ and $alpha = #exact(sis.endemic_alpha)$, by Euler's
  method and exactly. The dotted line is the equilibrium.
]
#drawing("sis_extinct")[
  The SIS model with $rho = #exact(sis.rho)$ and $alpha = #exact(sis.extinct_alpha)$, drawn as in
  @sis_endemic.
]

#answer(cases.map(case => case.first()), "sis_half_time", "sis_extinct_last_value")[
  #for (key, recovery, picture) in cases [
    With $alpha = #exact(recovery)$ (#ref(picture)), the prevalence
    #if exists(key) [settles at #estimate(key),] else [does not settle,]
    which #agrees(key) the predicted $I^* = #rounded(reference(key))$.
  ]
  #if exists("sis_extinct_last_value") [
    In the second case, Euler's $I$ is #rounded(value("sis_extinct_last_value")) at $t = #exact(sis.t_end)$.
  ]
]

#discussion[
  While the prevalence is small, $1 - I approx 1$, so $I$ changes exponentially at the rate
  $rho - alpha$. If $rho > alpha$, which means $cal(R)_0 > 1$, the prevalence grows until new
  infections and recoveries balance. The infection then persists, and is called endemic. If
  $rho < alpha$, the infection dies out. When you try other values, you will find that the ratio
  $rho \/ alpha$ sets the equilibrium and the difference $rho - alpha$ sets the speed. In the exact
  solution, doubling both rates gives the same curve in half the time.

  Euler's method has the same equilibria as the differential equation, because a step changes nothing
  where the slope is zero. It does not, however, reach them at the same speed.
  #let (euler-time, exact-time) = (value("sis_half_time"), detail("sis_half_time", "exact"))
  #if is-number(euler-time + exact-time) and exists("sis_equilibrium") [
    In @sis_endemic, Euler's solution is halfway to the equilibrium at $t = #rounded(euler-time)$, whereas the exact
    solution, a logistic curve, is halfway at $t = #rounded(exact-time)$.
    #if above(euler-time, exact-time) and sis.i0 < reference("sis_equilibrium") [
      The delay has the same cause as the error in part 2: during exponential growth, every step
      falls short.
    ]
  ]
  #if sis.extinct_alpha > sis.rho and exists("sis_extinct_equilibrium") [
    In @sis_extinct, each step keeps the steep slope of its start, so Euler's solution falls too fast.
  ]
  If $h abs(rho - alpha)$ exceeds 2, the steps overshoot the equilibrium so far that Euler's method
  is unstable. In our two cases that product is
  #cases.map(case => rounded(sis.step * calc.abs(sis.rho - case.at(1)))).join[ and ].
  #if cases.any(case => not exists(case.first())) [
    Where $I$ does not settle, try a shorter step: the exact solution always settles.
  ]
]
