#import "/report/text/lib.typ": *
#import "setting.typ": *

== 2C a: The SEIIaR model <exam-2c-a>

#let (p, study) = (exam.seiiar, exam.one_town)
#question[
  Add a latent stage and cases without symptoms. How does the result differ from the SIR model's?
]

#method[
  A susceptible is exposed, $E$, in a step with the chance of Eq.~7a,
  $ P_(S -> E) = 1 - exp(-Delta t beta (r_s I + r_a I_a) / N). $
  After about $tau_E = #exact(p.tau_e)$ days a share $f_s = #exact(p.f_s)$ of the exposed gets
  symptoms, $I$, and the rest, $f_a$, does not, $I_a$. Both are infectious for about
  $tau_I = #exact(p.tau_i)$ days. With $beta = #exact(p.beta)$ a day, $r_s = #exact(p.r_s)$ and
  $r_a = #exact(p.r_a)$,
  $ cal(R)_0 = beta (f_s r_s + f_a r_a) tau_I $
  is #rounded(p.beta * (p.f_s * p.r_s + (1 - p.f_s) * p.r_a) * p.tau_i). In steps of $Delta t$ an
  illness lasts about $tau_I + Delta t \/ 2$, which makes it #rounded(seiiar-r0). We make
  #exact(study.runs) runs from #exact(study.exposed) exposed among #exact(study.population).
]

#drawing("seiiar")[
  #runs-drawn(study.runs) of the SEIIaR model, with the deterministic SIR model of task 2A dashed.
]

#answer("seiiar_peak_day", "seiiar_peak", "seiiar_attack_rate")[
  These are medians over the runs. $I + I_a$ reaches #estimate-percent("seiiar_peak") of the
  population, and
  #if exists("seiiar_peak_day") [is highest on day #estimate("seiiar_peak_day").] else [
    has no peak before the last day.
  ]
  By day #exact(exam.days), #estimate-percent("seiiar_attack_rate") have been infected.
]

#discussion[
  #let (sir-peak, sir-day) = ("peak", "peak_day").map(name => detail("last_day_susceptible", name))
  #let growth = detail("seiiar_peak", "growth_rate")
  #if seiiar-grows and sir-grows [
    Both models have an outbreak. Its final size depends on $cal(R)_0$ alone, and the SIR model's
    $cal(R)_0$, #rounded(sir-r0), is
    #compared(sir-r0, seiiar-r0, "larger", "smaller", "about the same"): it infects
    #percent(1 - value("last_day_susceptible")) by the last day.

    The pace depends on more than that. A latent stage lengthens the time from one case to the next,
    and a shorter illness shortens it. Here the SEIIaR model grows
    #compared(growth, reference("early_growth_rate"), "faster", "more slowly", "about as fast") at
    first, at #rounded(growth) a day against #rounded(reference("early_growth_rate")). The SIR
    model's highest $I$ is #percent(sir-peak), on day #whole(sir-day).
    #if near(sir-r0, seiiar-r0, 0.03) and above(sir-peak, 1.03 * value("seiiar_peak")) and exists("seiiar_peak_day") [
      The SEIIaR curve is lower because those who carry the infection are infectious for only
      $tau_I \/ (tau_E + tau_I)$ of the time, or #percent(p.tau_i / (p.tau_e + p.tau_i), digits: 2).
      The rest are in $E$.
    ]
    #if exists("seiiar_peak_day") [
      Unlike the ODE, the runs also differ from each other: their peak days have a standard
      deviation of #rounded(detail("seiiar_peak_day", "standard_deviation_of_runs"), digits: 2)
      days.
    ]
  ] else if seiiar-grows [
    The models differ in kind. The SEIIaR model is above the threshold $cal(R)_0 = 1$ and its
    infection grows, while the SIR model, at #rounded(sir-r0), has no outbreak.
  ] else [
    The SEIIaR model has no outbreak. $I + I_a$ rises only while those who were exposed at the start
    become infectious, and then fades.
    #if sir-grows [
      The SIR model, with $cal(R)_0 = #rounded(sir-r0)$, is above the threshold, so the two differ
      in kind.
    ] else [The SIR model fades too, but from the first day, as it has no latent stage.]
  ]
]

== 2C b: Self-isolation <exam-2c-b>

#let (key, study) = ("isolation_threshold_rs", exam.isolation)
#question[
  How far must those with symptoms cut their infectiousness $r_s$ for the infection not to grow?
]

#method[
  For each of #exact(study.points) values of $r_s$ from 0 to 1 we make #exact(study.runs) runs, and
  measure how fast the mean of $E + I + I_a$ grows from day #exact(study.first_day) to day
  #exact(study.last_day). Earlier days would show how the run was seeded, with everybody in $E$.
  Runs that have died out stay in the mean, because the survivors alone can grow below the threshold
  too. A parabola through the points nearest to zero growth gives the root, and their standard
  errors give its interval. The check sets the largest eigenvalue of the next-generation matrix,
  $cal(R)_0$, to 1:
  $ r_s = 1 / f_s (1 / (beta tau_I) - f_a r_a). $
]

#drawing("isolation_threshold")[
  Left: the growth rate of the ensemble's mean. Right: the chance that a single run grows between the
  same two days.
]

#answer(key)[
  #if exists(key) [The infection does not grow if $r_s$ is below #estimate(key).] else if is-number(reference(key)) [
    The sweep finds no threshold, although theory has one at #rounded(reference(key), digits: 4).
  ] else if detail(key, "r0_at_0") > 1 [
    There is no threshold: those without symptoms keep the infection growing even at $r_s = 0$.
  ] else [
    There is no threshold: the infection does not grow even at $r_s = 1$, without any isolation.
  ]
]

#if exists(key) {
  discussion[
    The interval covers the sampling error. There are two systematic effects. Those who are immune
    by the time of the measurement slow the infection down; the root is corrected for their measured
    share, which moves it by
    #rounded(value(key) - detail(key, "before_correction_for_depletion"), digits: 1).
    #if is-number(reference(key) + detail(key, "reference_as_dt_vanishes")) [
      And the step matters: theory gives #fixed(reference(key), 4) at $Delta t = #exact(exam.dt)$
      and #fixed(detail(key, "reference_as_dt_vanishes"), 4) as $Delta t -> 0$.
    ] else [And the step makes each illness longer by half of itself.]

    The threshold is sharp for the mean only. Right at it,
    #percent(detail(key, "chance_of_growing"), digits: 2) of the single runs still grow between the
    two days, so a few runs cannot locate it.
  ]
}
