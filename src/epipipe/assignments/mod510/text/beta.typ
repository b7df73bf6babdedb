#import "/report/text/lib.typ": *

#let (lattice, si) = config.mod510
#let (mean, median, first) = ("mean", "median", "first_step").map(kind => "walk_beta_" + kind)
#let (walkers, pausing) = ("walk_half_infected_step_ten", "walk_half_infected_step_pausing")
#let gap(key) = detail(key, "logistic_largest_gap")
#let mixed = detail(first, "well_mixed_half_step")

== 2.1: A constant $beta$ for the walkers <walk-2-1>

#question[Which constant $beta$ represents the runs of task 1.3, and how well does the ODE then fit?]

#method[
  In the ODE, new infections occur at the rate $beta S I \/ N$, where $beta$ is the transmission
  rate. To estimate it, we calculate the project's Eq.~4 for each run and each step $n$,
  $ beta_n Delta t = -((S_n - S_(n-1)) N) / (S_n I_n), $
  leaving out the terms in which $S_n$ or $I_n$ is zero. We then take the mean and the median of all
  terms. The terms of one run are correlated, so the confidence intervals count each run as one
  observation. A step has no length in days, so only the product $beta Delta t$ can be found, and we
  count $t$ in steps. Each estimate goes into the solution of the ODE, which is the logistic curve
  of Eq.~3,
  $ I(t) = N / (1 + (S_0 \/ I_0) e^(-beta t)). $
  For comparison we also measure $beta Delta t$ in the first step, in a large set of one-step runs.
  The walkers have just been placed at random and are still well mixed. A given infected walker
  then shares a susceptible's site with probability $1 \/ (n_x n_y)$, so the susceptible is infected
  with probability $P(I_0) = 1 - (1 - q \/ (n_x n_y))^(I_0)$. The exact expectation of
  $beta Delta t$ is $N P(I_0) \/ I_0$, which for few cases is close to
  $q N \/ (n_x n_y) = #rounded(lattice.q * lattice.population / (lattice.nx * lattice.ny))$. Here we
  divide by $S_0 I_0$, the counts that caused the infections. Eq.~4 divides by the counts after the
  step, and so gives less while $I$ is rising fast.
]

#drawing("walk_beta")[
  (a) Eq.~4 at each step, drawn while it is defined in at least a tenth of the runs. The horizontal
  lines are the three constant estimates. (b) The walkers beside the logistic curves for the mean
  and the median, and beside a crowd that is mixed anew in every step.
]

#answer(mean, median, first, pausing)[
  #if not exists(mean) [Eq.~4 is never defined, since everybody is infected in the first step.] else [
    The mean of Eq.~4 gives $beta Delta t$~=~#estimate(mean), and the median gives
    #estimate(median). In panel (b) of @walk_beta, their logistic curves miss the walkers' mean by
    up to #whole(gap(mean)) and #whole(gap(median)) walkers.
    #compared(gap(mean), gap(median), [The median is the better choice.], [The mean is the better choice.], none)
  ]
  #if above(detail(mean, "least_squares"), 0) [
    A least-squares fit of the ODE to the walkers' mean gives #rounded(detail(mean, "least_squares")).
  ]
  In the first step, $beta Delta t$ is #estimate(first).
]

#discussion(if value(first) == 0 and not above(value(mean), 0) [
  Nobody is infected by another walker, so $beta$ is zero and both models stand still.
] else if clearly-above(first, mean) [
  No constant $beta$ fits the whole curve, because the walkers do not stay well mixed. Panel (a) of
  @walk_beta shows how $beta_n$ falls from its initial value.
  #if exists(walkers) and is-number(mixed) [
    The walkers need #counted(value(walkers), "step") until half of them are infected. A crowd that
    was mixed anew in every step would need #exact(mixed). In that crowd, each susceptible is
    infected in step $n$ with probability $P(I_(n-1))$, and we average $I_n$
    over the random outcomes. (At step #exact(mixed - 1) this mean is
    #fixed(detail(first, "well_mixed_before"), 1), still below $N \/ 2 = #exact(lattice.population / 2)$.)
    #if above(mixed - 1, detail(first, "logistic_half_step")) [
      The ODE with the $beta$ of the first step is faster still, with
      #rounded(detail(first, "logistic_half_step")) steps, mainly because it lets a new case infect
      others at once.
    ]
  ]

  Two things slow the walkers down. First, a walker strays only about $sqrt(n)$ sites in $n$ steps.
  The infected soon use up the susceptibles near them, and then mostly meet each other. Second, the
  checkerboard effect of task #link(<walk-1-1>)[1.1] hides half of those susceptibles from them.
  #if clearly-above(walkers, pausing) [
    We can remove the second cause by letting walkers pause at random, since a pause changes a
    walker's group just as a bounce does. Walkers who pause in #percent(1 - si.p_move_pausing) of
    the steps move less, and yet half of them are infected sooner, at step #estimate(pausing).
  ]

  #if clearly-above(mean, median) [
    The mean of Eq.~4 lies above the median because the terms are skewed: many are small or zero,
    and a few are large. Large terms occur at the start, while the walkers are well mixed.
    #if above(detail(mean, "late_mean"), 1.1 * detail(mean, "earlier_mean")) [
      They also occur near the end, where the curve in panel (a) rises again. By then the infection
      has reached most of the lattice, so few susceptibles are still protected by distance. Once
      fewer than #percent(detail(mean, "late_below")) of the walkers are susceptible,
      the terms average #rounded(detail(mean, "late_mean")), against
      #rounded(detail(mean, "earlier_mean")) before. The curve is noisy there, because a step with so
      few susceptibles gives either zero or a large term.
    ]
  ]
] else [
  The $beta$ of the first step is not clearly above that of the whole run. These runs thus give no
  sign that the infected use up the susceptibles near them, which would slow the walkers down.
])
