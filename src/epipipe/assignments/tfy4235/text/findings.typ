#import "/report/text/lib.typ": *
#import "setting.typ": exam, seiiar-grows, seiiar-r0, sir-grows, sir-r0
#import "norway.typ": norway-finding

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
