#import "/report/text/lib.typ": *
#import "../tfy4235/text/setting.typ": exam, seiiar-grows, seiiar-r0, sir-grows, sir-r0
#import "../tfy4235/text/norway.typ": norway-finding
#import "../hppc/text/setting.typ": rates-found

A model solution to NTNU's TFY4235 exam of 2021, Copenhagen's HPPC assignment~1, Practical~6 and
Stavanger's MOD510 project~4. It was computed and written by epipipe
#facts.provenance.versions.epipipe, with seed #config.seed.

#let checked = answers.values().filter(one => one.ok != none).len()
#let most-named = 5
#if failed == () {
  panel("pass")[
    *#link(<scorecard>)[Scorecard]: all #checked checks pass.* Each sets an answer beside a
    reference that was found by other means. #unchecked(answers.len() - checked)
  ]
} else {
  panel("fail")[
    *#link(<scorecard>)[Scorecard]: #failed.len() of #checked checks FAIL.* Do not rely on these
    answers, nor on what is concluded from them.
    #list(..for key in failed.slice(0, calc.min(most-named, failed.len())) {
      let (task, quantity) = answers.at(key)
      ([#task, #quantity: #estimate(key), against #rounded(reference(key), digits: 6).],)
    })
    #if failed.len() > most-named [The scorecard marks the other #(failed.len() - most-named).]
  ]
}

#let stand-ins = facts.provenance.inputs.filter(one => one.kind == "stand-in")
#if stand-ins != () {
  panel("notice")[
    *Stand-in data.* Generated data took the place of
    #stand-ins.map(one => raw(one.name)).join[ and ]. The figures and answers that rest on them are
    marked, and are not those of the assignment. The target `fetch_data` gets the real files.
  ]
}

#heading(level: 2, outlined: false)[Main findings]

- *The SIR model* (#link(<exam-2a-a>)[2A]). With $cal(R)_0 = #rounded(sir-r0)$,
  #if sir-grows [
    an outbreak infects #percent(value("final_recovered")) of the population in the end.
  ] else [there is no outbreak.]
  #if exists("vaccination_threshold") [
    Vaccinating #percent(value("vaccination_threshold"), digits: 4) prevents it.
  ] else [There is no vaccination threshold.]
  #if exists("peak_threshold_beta") [
    The infected share stays below #percent(exam.peak_threshold.limit) as long as $beta$ is below
    #rounded(value("peak_threshold_beta"), digits: 4) a day.
  ]

- *Chance* (#link(<exam-2b-c>)[2B]). The infection that one person brings in dies out by itself with
  probability #estimate("extinction_1").

- *Self-isolation* (#link(<exam-2c-b>)[2C]). The SEIIaR model has
  $cal(R)_0 = #rounded(seiiar-r0)$#if not seiiar-grows [, and so no outbreak].
  #if exists("isolation_threshold_rs") [
    The infection does not grow if those with symptoms keep their infectiousness $r_s$ below
    #estimate("isolation_threshold_rs").
  ] else [The sweep over the infectiousness $r_s$ of those with symptoms finds no threshold.]

- *Norway* (#link(<exam-2e-b>)[2E]). #norway-finding

- *Euler's method* (#link(<hppc-3>)[HPPC 3]).
  #if exists("euler_order") [Its measured order is #fixed(value("euler_order"), 2).] else [
    These steps do not show its order.
  ]
  #if exists("float32_best_step") [
    In single precision, steps below #exact(value("float32_best_step")) days make it worse, not
    better.
  ]

- *A fit* (#link(<hppc-4>)[HPPC 4]).
  #rates-found("fit", if answers.fit_beta.stand_in [The stand-in data] else [The assignment's data])

- *The SIS model* (#link(<practical-sis>)[Practical 6]).
  #for (key, recovery) in (
    ("sis_equilibrium", config.practical6.sis.endemic_alpha),
    ("sis_extinct_equilibrium", config.practical6.sis.extinct_alpha),
  ) [
    With $alpha = #exact(recovery)$ the infected share
    #if exists(key) [settles at #rounded(calc.round(value(key), digits: 6)).] else [does not settle.]
  ]

- *Random walkers* (#link(<walk-2-1>)[MOD510]). From #counted(config.mod510.si.more_infected, "case"),
  #if exists("walk_half_infected_step_ten") [
    half of the walkers are infected by step #whole(value("walk_half_infected_step_ten")).
  ] else [
    the infection does not reach half of the walkers in #exact(config.mod510.lattice.steps) steps.
  ]
  #let mixed = detail("walk_beta_first_step", "logistic_half_step")
  #if is-number(mixed) [
    A crowd that stayed well mixed would need #counted(calc.round(mixed), "step").
  ]
