#import "/report/text/lib.typ": *
#import "setting.typ": exam, seiiar-grows, seiiar-r0, seiiar-textbook-r0, sir-grows, sir-r0
#import "norway.typ": norway-finding

#let textbook(key) = detail(key, "reference_as_dt_vanishes")

- *The SIR model* (#link(<exam-2a-a>)[2A]). With $cal(R)_0 = #rounded(sir-r0)$,
  #if sir-grows [
    the outbreak infects #percent(value("final_recovered")) of the population.
  ] else [there is no outbreak.]
  #if exists("vaccination_threshold") [
    Vaccinating #percent(value("vaccination_threshold")) prevents it.
  ] else [There is no vaccination threshold.]
  #if exists("peak_threshold_beta") [
    The peak prevalence stays below #percent(exam.peak_threshold.limit) if $beta$ is below
    #rounded(value("peak_threshold_beta")) per day.
  ]

- *Extinction* (#link(<exam-2b-c>)[2B]). An infection that starts from one case dies out with the
  textbook probability #rounded(textbook("extinction_1")). With our time step of
  $Delta t = #exact(exam.dt)$ days, theory gives #rounded(reference("extinction_1")) and the
  simulation #estimate("extinction_1"). A time step shifts such values because it rounds each
  infectious period up to whole steps.

- *Self-isolation* (#link(<exam-2c-b>)[2C]). The SEIIaR model has the textbook
  $cal(R)_0 = #rounded(seiiar-textbook-r0, digits: 4)$, or #rounded(seiiar-r0, digits: 4) with our
  step#if not seiiar-grows [, so there is no outbreak].
  #let key = "isolation_threshold_rs"
  #if exists(key) and is-number(textbook(key) + reference(key)) [
    The infection stops growing if the infectiousness $r_s$ of symptomatic cases is below the
    textbook value #rounded(textbook(key)). With our step, theory gives #rounded(reference(key)) and
    the simulation #estimate(key).
  ] else if exists(key) [
    In the simulation, the infection stops growing if the infectiousness $r_s$ of symptomatic cases
    is below #estimate(key).
  ] else [The simulation finds no threshold for the infectiousness $r_s$ of symptomatic cases.]

- *Norway* (#link(<exam-2e-b>)[2E]). #norway-finding
