// What several sections of the exam turn on.

#import "../lib.typ": *

#let exam = config.tfy4235
#let sir-r0 = exam.sir.beta * exam.sir.tau
#let sir-grows = sir-r0 * (1 - exam.ode.infected_fraction) > 1
#let sir-rates = [$beta = #exact(exam.sir.beta)$ a day and $tau = #exact(exam.sir.tau)$ days]
#let seiiar-r0 = detail("seiiar_attack_rate", "r0")
#let seiiar-grows = seiiar-r0 > 1
#let runs-drawn(runs) = counted(calc.min(exam.runs_drawn, runs), "run")
