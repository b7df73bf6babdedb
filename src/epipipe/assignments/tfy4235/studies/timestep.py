"""2B a: what the length of the step does to each of the two models."""

import numpy as np
import pandas as pd

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.assignments.tfy4235.studies.stochastic_sir import run_outbreak, solve_outbreak
from epipipe.models import theory
from epipipe.statistics.estimates import median
from epipipe.statistics.verdicts import checked
from epipipe.studies.protocol import Job, Products

PEAK_DT = 1e-3  # the ODE's peak is read off a grid this fine


def simulate(exam: Exam, job: Job) -> Products:
    for dt in sorted({exam.dt, *exam.timestep.dts}):
        runs = run_outbreak(exam, dt, exam.timestep.runs, job.ensemble(f"dt={dt}"))
        yield "peaks", runs.groupby("run", as_index=False).I.max().assign(dt=dt)
    for dt in sorted({exam.ode.dt, *exam.timestep.dts}):
        change = np.abs(solve_outbreak(exam, dt).I - solve_outbreak(exam, dt / 2).I).max()
        yield "ode_error", pd.DataFrame([{"dt": dt, "change_on_halving": change}])
    peak = solve_outbreak(exam, PEAK_DT, every=PEAK_DT).I.max()
    yield "ode_peak", pd.DataFrame([{"peak": peak}])


def summarise(exam: Exam, job: Job) -> Products:
    outbreak, ode_peak = exam.stochastic_sir, job.tables["ode_peak"].peak.item()
    beta, tau, start = exam.sir.beta, exam.sir.tau, outbreak.infected / outbreak.population
    ode_errors = job.tables["ode_error"].set_index("dt").change_on_halving
    for dt, peaks in job.tables["peaks"].groupby("dt").I:
        excess = peaks / outbreak.population / ode_peak - 1
        bias = median(excess)  # a mean would hang on the rare run that dies out
        expected = theory.chain_binomial_peak(beta, tau, dt, start, exam.days) / ode_peak - 1
        lower, upper = excess.quantile([0.25, 0.75])
        row = {"dt": dt, "bias": bias.value, "low": bias.low, "high": bias.high}
        row |= {"lower_quartile": lower, "upper_quartile": upper, "theory": expected}
        yield "bias", pd.DataFrame([row])
        if dt == exam.dt:
            # The theory has no noise, which lifts a peak of n people by the order of n^(1/3).
            noise = (ode_peak * outbreak.population) ** -(2 / 3)
            between_days = beta * ode_peak / (8 * tau)  # the runs are read once a day
            answer = checked(
                "2B a",
                f"relative excess of the median peak of I over the ODE's, at Δt = {dt:g}",
                bias.allowing(noise + between_days),
                expected,
                by="noise-free model",
                standard_deviation_of_runs=excess.std(),
                ode_change_on_halving=ode_errors[exam.ode.dt],
            )
            yield "timestep_peak_bias", answer
