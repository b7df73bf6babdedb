#import "/report/text/lib.typ": *

#let (exponential, tangents, sis) = config.practical6

= Practical 6: Euler's method and the SIS model <practical6>

The practical is a first meeting with numerical integration. Its model has no immunity: a share $I$
is infected, the rest is susceptible, and

$ (d I)/(d t) = rho I (1 - I) - alpha I. $

Those who recover can be infected again, so this is the SIS model, with $cal(R)_0 = rho \/ alpha$.

== Part 1: The rate of change <practical-rate>

#question[
  Write a script that takes $rho$ and $alpha$ and prints $d I \/ d t$ at $I = #exact(sis.rate_at)$.
]

#method[
  The script checks that it has two arguments, turns them into numbers with `float`, and prints the
  right-hand side above. #link(<practical-sis>)[Part 3] lists it as it ends up. As a command it is
  #raw("epipipe sis " + str(sis.rho) + " " + str(sis.endemic_alpha) + " --rate --i0 " + str(sis.rate_at)).
]

#answer("sis_rate")[
  With $rho = #exact(sis.rho)$ and $alpha = #exact(sis.endemic_alpha)$, the rate is
  #rounded(calc.round(value("sis_rate"), digits: 12), digits: 8), exact but for rounding.
]

== Part 2: Euler's method <practical-euler>

#let keys = ("euler_exponential_coarse", "euler_exponential_fine")
#let (coarse, fine) = keys.map(key => detail(key, "relative_error"))
#question[Solve $d X \/ d t = c X$ with two steps $h$. Which is better, and why?]

#method[
  Euler's method follows the tangent for one step at a time,
  $ X_(i+1) = X_i + h f(t_i, X_i). $
  Here $c = #exact(exponential.c)$ and $X_0 = 1$, so each step multiplies $X$ by $1 + c h$, where
  the exact solution $e^(c t)$ is multiplied by $e^(c h)$. The command `epipipe euler` prints the
  steps.
]

#drawing("euler_method")[
  The method with $h = #exact(tangents.step)$. Each step follows a tangent, and so ends on a
  neighbouring solution.
]
#drawing("euler_exponential")[Euler's method with both steps, and the exact solution.]

#answer(keys)[
  At $t = #exact(exponential.t_end)$ the exact value is
  #rounded(detail(keys.first(), "exact"), digits: 4).
  #for (key, h) in keys.zip((exponential.coarse_step, exponential.fine_step)) [
    With $h = #exact(h)$ the method gives #rounded(value(key), digits: 4), an error of
    #percent(detail(key, "relative_error")).
  ]
  #compared(
    calc.abs(fine), calc.abs(coarse), [The first is better.], [The second is better.],
    [Neither is better.],
    within: 1e-9,
  )
]

#discussion[
  #if exponential.c == 0 [The solution is a straight line, which the tangents follow exactly.] else [
    The slope changes during a step, and the method ignores that.
    #if calc.max(exponential.coarse_step, exponential.fine_step) * exponential.c > -1 [
      The solution curves upwards, so each tangent ends below it, and the shortfall is carried into
      all later steps.
    ] else [
      A step of $1 \/ abs(c)$ or more even reaches or overshoots zero, which the solution never
      does.
    ]
    A step is off by about $(c h)^2 \/ 2$ of $X$, and there are $t \/ h$ steps. For short steps the
    total error is therefore proportional to $h$.
    #if above(calc.abs(fine), 0) [
      Here the steps differ by a factor of
      #rounded(exponential.coarse_step / exponential.fine_step), and the errors by one of
      #rounded(calc.abs(coarse / fine)).
    ]
  ]
]

== Part 3: Solving the SIS model <practical-sis>

#let cases = (("sis_equilibrium", sis.endemic_alpha), ("sis_extinct_equilibrium", sis.extinct_alpha))
#question[Put the model into Euler's method. Does $I$ settle where theory says?]

#method[
  Three things change from part 2. The function `f` becomes the right-hand side above. The function
  `euler` takes $rho$ and $alpha$ in place of $c$ and hands them on to `f`, while its loop stays as
  it is. And `main` reads the arguments, calls `euler` and prints the table:

  #raw(read("sir.py").replace("\n\n\n", "\n\n").trim(), block: true)

  The command `epipipe sis RHO ALPHA` prints the same table, and has the start, the last time and
  the step as options. We use $I(0) = #exact(sis.i0)$, $h = #exact(sis.step)$ and $t$ up to
  #exact(sis.t_end), and go on far beyond that to see where $I$ settles. Setting $d I \/ d t = 0$
  gives the stable equilibrium
  $ I^* = max(0, 1 - alpha \/ rho). $
]

#drawing("sis_endemic")[
  The SIS model with $rho = #exact(sis.rho)$ and $alpha = #exact(sis.endemic_alpha)$.
]
#drawing("sis_extinct")[The same with $alpha = #exact(sis.extinct_alpha)$.]

#answer(cases.map(case => case.first()))[
  #for (key, recovery) in cases [
    With $alpha = #exact(recovery)$, $I$ #if exists(key) [settles at #estimate(key),] else [does not settle,]
    which #agrees(key) $I^* = #rounded(reference(key), digits: 6)$.
  ]
]

#discussion[
  Near $I = 0$ the infected share changes at the rate $rho - alpha$. If that is positive, it grows
  until infections and recoveries balance, and the disease stays for good. Otherwise it dies away.
  So $rho \/ alpha$ sets the level and $rho - alpha$ the pace, which is worth trying with other
  values: doubling both rates halves the time to the same equilibrium.

  Euler's method has the same equilibria as the equation, since a step changes nothing where the
  slope is zero. It reaches them only if $h abs(rho - alpha) < 2$. Here that product is
  #cases.map(((_, recovery)) => rounded(sis.step * calc.abs(sis.rho - recovery))).join[ and ].
  #if cases.any(((key, _)) => not exists(key)) [
    Where $I$ does not settle, the fault is the step's, not the model's.
  ]
]
