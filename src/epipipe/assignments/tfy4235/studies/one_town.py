"""2C a: SEIIaR in one population, beside the deterministic SIR outbreak."""

import math

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.reference_runs import peak_day, reference_runs
from epipipe.models import theory
from epipipe.models.seiiar import simulate_seiiar
from epipipe.models.sir_ode import solve_sir
from epipipe.statistics.estimates import median
from epipipe.statistics.outbreaks import peaks
from epipipe.statistics.two_samples import same_median
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products


def simulate(exam: Exam, job: Job) -> Products:
    town, days = exam.one_town, exam.days
    runs = simulate_seiiar(
        town.population,
        town.exposed,
        params=exam.seiiar.params,
        days=days,
        dt=exam.dt,
        runs=town.runs,
        **job.ensemble(),
    )
    yield "runs", runs
    yield "plain", reference_runs(exam, [[town.population]], 0, town.exposed, job.generator())
    start, beta, tau = exam.ode.infected_fraction, exam.sir.beta, exam.sir.tau
    yield "ode", solve_sir(start, beta=beta, tau=tau, days=days, dt=exam.ode.dt).table()


def summarise(exam: Exam, job: Job) -> Products:
    runs, reference, N = job.tables["runs"], job.tables["plain"], exam.one_town.population
    yield "seiiar_peak_day", peak_day("2C a", "median day of the highest I + Ia", runs, reference)
    answer = measured(
        "2C a",
        "median of the highest (I + Ia)/N",
        median(peaks(runs).height / N),
        growth_rate=theory.seiiar_growth_rate(exam.seiiar.params, exam.dt),
    )
    yield "seiiar_peak", same_median(answer, exam.one_town.runs, peaks(reference).height / N)

    r0, last = theory.seiiar_r0(exam.seiiar.params, exam.dt), runs[runs.time == exam.days]
    infected, quantity = median(1 - last.S / N), f"median share infected by day {exam.days}"
    # Theory knows only how an outbreak ends, so it is a check only if little is still to come.
    r_now, still_ill = r0 * last.S.median() / N, (last.E + last.I + last.Ia).median() / N
    to_come = still_ill * r_now / (1 - r_now) if r_now < 1 else math.inf
    if to_come < 0.01 * infected.value:
        expected = 1 - theory.final_susceptible(r0, exam.one_town.exposed / N)
        infected = infected.allowing(to_come)
        answer = checked("2C a", quantity, infected, expected, by="closed form", r0=r0)
    else:
        answer = measured("2C a", quantity, infected, r0=r0)
        shares = 1 - reference.S[reference.time == exam.days] / N
        answer = same_median(answer, exam.one_town.runs, shares)
    yield "seiiar_attack_rate", answer
