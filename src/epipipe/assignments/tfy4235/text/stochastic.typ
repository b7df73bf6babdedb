#import "/report/text/lib.typ": *
#import "setting.typ": *

== 2B a: The stochastic SIR model and its step <exam-2b-a>

#let study = exam.stochastic_sir
#question[
  Set stochastic runs beside the deterministic solution, and justify the step of each model.
]

#method[
  People are now counted in whole numbers. In each step, binomial draws decide how many are infected
  and how many recover (Eqs.~4–6), with the chances
  $ P_(S -> I) &= 1 - e^(-Delta t beta I \/ N), \ P_(I -> R) &= 1 - e^(-Delta t \/ tau). $
  We make #exact(study.runs) runs from #exact(study.infected) infected among
  #exact(study.population), with $Delta t = #exact(exam.dt)$ days. To judge that step, we compare
  the median of the highest $I$ with the deterministic one at several steps. A mean would be pulled
  down by any run that dies out early.
]

#drawing("stochastic_sir")[
  #runs-drawn(study.runs) of the stochastic model, under the solution of Eqs.~1.
]
#drawing("stochastic_timestep")[
  What the step does. Left: the bias of the stochastic model, from #exact(exam.timestep.runs) runs
  at each step. Right: the error of the Runge–Kutta method.
]

#let spread = detail("timestep_peak_bias", "standard_deviation_of_runs")
#answer("timestep_peak_bias")[
  At $Delta t = #exact(exam.dt)$ the median of the highest $I$
  #if answers.timestep_peak_bias.low > 0 [exceeds] else [differs from] the deterministic one by
  #estimate-percent("timestep_peak_bias"). Single runs have a standard deviation of
  #percent(spread, digits: 2) around that.
]

#discussion[
  #if sir-grows [
    While the cases are few, chance gives a run a head start or a delay. Once they are many, it
    follows the deterministic shape, so runs that take off differ more in timing than in height.
  ] else [
    There is no outbreak. The first cases recover one by one, and each run is a staircase around the
    deterministic decay. The highest $I$ is then at or near the start, and says little about the
    step.
  ]

  The two models need a short step for different reasons. For Eqs.~1 the step belongs to the solver,
  whose error falls as $Delta t^4$. In the stochastic model it belongs to the model: an illness
  lasts a whole number of steps, about $tau + Delta t \/ 2$ on average, and the bias falls only as
  $Delta t$ while the cost rises as $1 \/ Delta t$.
  #if not sir-grows [
    Here an illness is too long by about #percent(exam.dt / 2 / exam.sir.tau, digits: 2).
  ] else if above(spread, calc.abs(value("timestep_peak_bias"))) [
    The chosen step keeps the bias below the spread between runs, so a single run cannot show it.
  ] else [
    At the chosen step the bias is no smaller than the spread between runs, so a shorter step would
    be better.
  ]
  The references for the stochastic answers are worked out for the step that is used.
]

== 2B b: The first days, with chance <exam-2b-b>

#question[Do the stochastic runs follow Eq.~2 at first?]

#method[
  Eq.~2 holds for the mean of $I$, not for each run. We therefore measure the growth of the mean of
  all #exact(study.runs) runs up to day #exact(exam.early_days), with any that have died out kept in
  it.
]

#drawing("stochastic_early_growth")[
  $I$ in #runs-drawn(study.runs) on a logarithmic axis. A line ends if $I$ reaches zero.
]

#answer("stochastic_growth_rate")[
  #if exists("stochastic_growth_rate") [
    The mean changes at the rate #estimate("stochastic_growth_rate") a day.
  ] else [No run has any infected left on day #exact(exam.early_days), so no rate can be measured.]
  Eq.~2 gives #rounded(detail("stochastic_growth_rate", "reference_as_dt_vanishes"), digits: 4),
  which becomes #rounded(reference("stochastic_growth_rate"), digits: 4) at this step.
]

#discussion[
  #against-eq-2("stochastic_growth_rate")
  #if sir-grows [
    A single run wanders while $I$ is small. If it takes off, it then runs parallel to the line
    until the susceptibles become scarce.
  ] else [Single runs stray further from the line as $I$ gets small, and then drop to zero.]
]

== 2B c: Dying out by chance <exam-2b-c>

#let study = exam.extinction
#let keys = keys-like("extinction_\\d+")
#let takeoff = detail("extinction_1", "takeoff")
#let can-take-off = takeoff <= study.population
#question[
  How likely is the infection to vanish by itself, from 1 to #exact(study.most_infected) first
  cases?
]

#method[
  We make #exact(study.runs) runs for each start. A run has died out when $I$ reaches zero.
  #if can-take-off [
    It has taken off when $I$ reaches #exact(takeoff), and is stopped there: from that size, dying
    out is less likely than #exact(study.neglected_chance), and this chance is added to the
    interval. A rule by size is safer than a fixed last day, on which a run may be undecided.
  ] else [No size is safe from dying out at these rates, so every run is followed to its end.]
  The intervals are Clopper and Pearson's, which hold even for a handful of events.
]

#drawing("extinction")[The share of runs that die out, on a linear and on a logarithmic axis.]

#answer(keys)[
  From one case the chance is #estimate("extinction_1").
  #if keys.len() > 1 [From #keys.len() it is #estimate(keys.last()).]
]

#listing(
  (auto,) * 4,
  ([$I(0)$], [Runs that died out], [Chance], [Theory]),
  keys.enumerate(start: 1).map(((first, key)) => (
    [#first], exact(detail(key, "died_out")), estimate(key), rounded(reference(key), digits: 4),
  )),
)

#discussion[
  While susceptibles abound, each first case starts a line of its own, and all lines must end. So
  the chance is $q^(I(0))$, where $q$ is that for one case. That case either recovers first, or
  first infects another and leaves two lines, so as $Delta t -> 0$
  $ q = (1 + cal(R)_0 q^2) / (1 + cal(R)_0). $
  The smaller root, $min(1, 1 \/ cal(R)_0)$, is
  #rounded(detail("extinction_1", "reference_as_dt_vanishes"), digits: 4). The same reasoning for
  the step that is used gives #rounded(reference("extinction_1"), digits: 4).
  #if not can-take-off [Dying out is thus certain, and there is no outbreak.] else if keys.len() > 1 [
    The relative error of a small chance is about one over the root of the number of events. So the
    largest start decides how many runs are needed: from #keys.len() cases,
    #counted(detail(keys.last(), "died_out"), "run") died out.
  ]
]
