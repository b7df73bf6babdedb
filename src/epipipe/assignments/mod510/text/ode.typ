#import "/report/text/lib.typ": *

#let (runs, lattice, si, sir) = config.mod510

== 2.1: The walkers' $beta$ <walk-2-1>

#question[Which constant $beta$ describes the runs of task 1.3, and how well does the ODE then fit?]

#method[
  For each run and step we work out the project's Eq.~4,
  $ beta_n Delta t = -((S_n - S_(n-1)) N) / (S_n I_n), $
  wherever $S_n$ and $I_n$ are not zero, and take the mean and the median of all these terms. The
  intervals count a run as one observation, since its terms depend on each other. Each $beta$ then
  goes into the ODE's solution, Eq.~3,
  $ I(t) = N / (1 + (S_0 \/ I_0) e^(-beta t)). $
  For comparison we also measure $beta$ in the first step, when the walkers are still well mixed and
  it should be near $q N \/ (n_x n_y)$. For that we divide by $S$ and $I$ from before the step,
  which gives more than Eq.~4 does while $I$ is rising fast. A step has no length in days, so only
  $beta Delta t$ can be found.
]

#drawing("walk_beta")[
  Left: Eq.~4 at each step, and three constant values. Right: their logistic curves beside the walkers.
]

#let (mean, median, first) = ("mean", "median", "first_step").map(kind => "walk_beta_" + kind)
#let (walkers, pausing) = ("walk_half_infected_step_ten", "walk_half_infected_step_pausing")
#let gap(key) = detail(key, "logistic_largest_gap")
#answer(mean, median, first, pausing)[
  #if not exists(mean) [Eq.~4 is never defined, since everybody is infected in the first step.] else [
    $beta Delta t$ is #estimate(mean) by the mean and #estimate(median) by the median. Their curves
    miss the walkers' mean by up to #whole(gap(mean)) and #whole(gap(median))
    walkers#compared(gap(mean), gap(median), [, so the median serves better], [, so the mean serves better], none).
  ]
  In the first step $beta Delta t$ is #estimate(first).
]

#discussion(if value(first) == 0 and not above(value(mean), 0) [
  Nobody is infected by another walker, so $beta$ is zero and both models stand still.
] else if clearly-above(first, mean) [
  No constant $beta$ fits, because the walkers do not stay well mixed.
  #if exists(walkers) [
    With the $beta$ of the first step, the ODE has half of them infected at step
    #whole(detail(first, "logistic_half_step")), and the walkers need #whole(value(walkers)).
  ]
  A walker strays only about $sqrt(n)$ sites in $n$ steps, so the infected soon use up the
  susceptibles around them.

  The lattice is also a checkerboard. Every move changes a walker's colour, so two on opposite
  colours cannot meet until one of them has bounced off a wall.
  #if clearly-above(walkers, pausing) [
    Walkers who pause in #percent(1 - si.p_move_pausing) of the steps move less, and yet they have
    half infected sooner, at step #estimate(pausing).
  ]
  #if clearly-above(mean, median) [
    The mean lies above the median because it feels the large terms: those of the start, and those
    of the end, where $S_n$ is small.
  ]
] else [
  The $beta$ of the first step is not clearly above that of the whole run. These runs thus give no
  sign that the infected use up their surroundings, which is what would make the ODE run ahead.
])

== 2.2: Recovery <walk-2-2>

#question[Extend the simulator to the SIR model.]

#answer("walk_sir_tau")[
  At the end of each step, every infected walker recovers with the chance $p_"recover"$, and is then
  immune. The default is zero, which gives the SI model. An illness should last $1 \/ p_"recover"$
  steps on average.
  #if exists("walk_sir_tau") [
    With $p_"recover" = #exact(sir.p_recover)$ we measure #estimate("walk_sir_tau") steps.
  ] else [In these runs nobody recovers.]
]

== 2.3: The walkers' SIR model <walk-2-3>

#let step = detail("walk_sir_peak", "step")
#question[What are the mean and the spread of $S$, $I$ and $R$ with recovery?]

#method[
  We make #exact(runs) runs from $I(0) = #exact(sir.infected)$ with
  $p_"recover" = #exact(sir.p_recover)$. The bands are one standard deviation wide on each side.
]

#drawing("walk_sir")[
  After the project's Fig.~4: the walkers, with the ODE of task 2.4 dashed for each estimate of
  $beta$.
]

#answer("walk_sir_peak")[
  #if step == 0 [There is no outbreak: the mean of $I$ never rises above its start.] else if step == lattice.steps [
    The mean of $I$ is highest at the last step, where it is #estimate("walk_sir_peak").
  ] else [The mean of $I$ peaks at #estimate("walk_sir_peak") walkers, in step #exact(step).]
  Single runs have a standard deviation of
  #rounded(detail("walk_sir_peak", "standard_deviation_of_runs"), digits: 2) there. At the last step
  the means of $S$, $I$ and $R$ are
  #("S", "I", "R").map(name => fixed(detail("walk_sir_peak", "last_" + name), 1)).join(", ", last: " and ").
]

#if 0 < step and step < lattice.steps {
  discussion[
    With recovery, $I$ turns once the new cases no longer make up for those who recover.
    #if above(0.01 * lattice.population, detail("walk_sir_peak", "last_S")) [
      Hardly anybody escapes all the same: an illness lasts long enough for the patches to cover the
      lattice.
    ] else [A part of the walkers is still susceptible at the last step.]
  ]
}

== 2.4: The walkers against the ODE <walk-2-4>

#let (mean, median) = ("walk_sir_beta_mean", "walk_sir_beta_median")
#question[Which $beta$ and $tau_"sick"$ do these runs give, and does the ODE with them match?]

#method[
  $beta$ comes from Eq.~4 as before. For $tau_"sick"$ we divide all the steps that were spent ill by
  the number of recoveries. That counts the illnesses that outlast the run too; the mean of the
  finished ones would be too short. The Runge–Kutta method then solves the SIR equations, Eqs.~5–7.
]

#answer(mean, median, "walk_sir_tau")[
  #if exists("walk_sir_tau") [$tau_"sick"$ is #estimate("walk_sir_tau") steps.] else [$tau_"sick"$ is infinite.]
  #if not exists(mean) [Eq.~4 is never defined, so there is no ODE to compare with.] else [
    #for (key, kind) in ((median, [median]), (mean, [mean])) [
      By the #kind, $beta Delta t$ is #estimate(key), and the ODE's $I$ is highest at step
      #exact(detail(key, "ode_peak_step")), with #whole(detail(key, "ode_peak")).
    ]
    The walkers' is highest at step #exact(step), with #whole(value("walk_sir_peak")).
  ]
]

#discussion[
  Recovery does not depend on where a walker is, so $tau_"sick"$ carries over to the ODE as it is.
  Infection does depend on it.
  #if clearly-above(mean, "walk_beta_mean") and sir.infected == si.more_infected [
    The mean $beta$ is above that of task 2.1, although the contacts are the same. With recovery the
    last susceptibles hold out longer, and when $S_n$ and $I_n$ are both small, a single case makes
    a large term of Eq.~4.
  ]
  #let misses = (median, mean).map(key => detail(key, "ode_peak") - value("walk_sir_peak"))
  #let both-fit = misses.all(miss => above(0.03 * value("walk_sir_peak"), calc.abs(miss)))
  #if not exists(mean) or step == 0 [] else if both-fit [
    Here both estimates of $beta$ still give about the walkers' highest $I$.
  ] else [
    #if above(0, misses.product()) [
      The two ODEs lie on either side of the walkers (@walk_sir), one too low and one too high.
    ] else [The ODEs miss the walkers' highest $I$ by #misses.map(whole).join[ and ] (@walk_sir).]
    With a constant $beta$ the ODE gives the kind of course, but its numbers depend on how $beta$
    was averaged.
  ]
]
