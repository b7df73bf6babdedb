"""What the calibrated runs say of the towns, of the counties, and of a lockdown on another day."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from epipipe.arrays import Floats
from epipipe.datasets.municipalities import municipalities
from epipipe.datasets.norway_2020 import LAST_EARLY_DAY
from epipipe.engines.simulate import engine_for
from epipipe.inference.draws import drawn_runs
from epipipe.inference.posterior import Posterior
from epipipe.inference.predictions import LIMITS, quantiles
from epipipe.inference.problem import Problem
from epipipe.inference.runs import STUDY
from epipipe.system.population import Strata
from epipipe.system.system import Recording

MAP_DATES = ("2020-03-01", "2020-03-12", "2020-04-01", "2020-05-01", "2020-05-31")
SHIFTS = (-7, 0, 7)  # of the lockdown, in days
MOST_RUNS = 200  # for each shift


def study_tables(
    posterior: Posterior, cases: pd.DataFrame, threads: int = 1
) -> Iterator[tuple[str, pd.DataFrame]]:
    """`cases` are those that the counties reported."""
    yield "estimates", estimates(posterior)
    yield "draws", posterior.draws[["change_day", "R_before"]]
    residents = posterior.problem.system.population.residents[0]
    susceptible, infected = _by_town(posterior, threads)
    ever_infected = residents - susceptible[:, -1]
    typical = np.argsort(ever_infected.sum(axis=1))[len(ever_infected) // 2]
    yield "prevalence", _prevalence(infected[typical], residents)
    # The earlier cases have placed the imports, so they are no check.
    is_later = (cases.date > LAST_EARLY_DAY) & (cases.date <= MAP_DATES[-1])
    yield "counties", counties(ever_infected, residents, cases[is_later])
    yield from timing(posterior)


def estimates(posterior: Posterior) -> pd.DataFrame:
    draws = posterior.draws[list(posterior.problem.priors.names)]
    draws = draws.assign(reduction=1 - draws.R_after / draws.R_before)
    found = draws.quantile([0.5, 0.025, 0.975]).set_axis(["median", "low", "high"]).T
    return found.reset_index(names="parameter")


def with_later_lockdown(problem: Problem, days: int) -> Problem:
    schedule = [{**one, "day": one["day"] + timedelta(days)} for one in problem.spec.schedule]
    parameters = {**(problem.spec.parameters or {}), "postponed": days}
    return problem.changed(schedule=schedule, parameters=parameters)


def _by_town(posterior: Posterior, threads: int) -> tuple[Floats, Floats]:
    """The susceptible and the infected residents, as [run, map date, town]."""
    problem, runs = posterior.problem, posterior.runs
    days = (pd.to_datetime(MAP_DATES) - pd.Timestamp(str(problem.data.start_date))).days
    each_town = Strata(np.arange(problem.system.population.towns)[None])
    recording = Recording(days.to_numpy(float).clip(0), ["S", "E", "P", "I", "A"], each_town)
    _, distinct, same = np.unique(runs.numbers, return_index=True, return_inverse=True)
    engine = engine_for(problem.system, recording, posterior.seed, STUDY, is_calibrating=True)
    timeline = problem.system.timeline(problem.values_of(runs.values[distinct]), len(distinct))
    counts = engine.run(timeline, runs.numbers[distinct], threads).values
    return counts[0, same].astype(float), counts[1:].sum(axis=0, dtype=float)[same]


def _prevalence(infected: Floats, residents: Floats) -> pd.DataFrame:
    rows = pd.MultiIndex.from_product([MAP_DATES, municipalities().labels], names=["date", "town"])
    columns = {"infected": infected.ravel(), "residents": np.tile(residents, len(MAP_DATES))}
    return pd.DataFrame(columns, rows).reset_index()


def counties(ever_infected: Floats, residents: Floats, cases: pd.DataFrame) -> pd.DataFrame:
    """Each county's share of the people, of the reported cases, and of ever_infected[run, town].

    Shares need no probability of being tested, as long as that is the same in all counties.
    """
    table = cases.groupby(["code", "county"], as_index=False).cases.sum()
    is_in = np.array([code[:2] for code in municipalities().codes])[:, None] == list(table.code)
    infections = ever_infected @ is_in
    shares = infections / infections.sum(axis=1, keepdims=True)
    table = table.assign(
        people=residents @ is_in / residents.sum(), reported=table.cases / table.cases.sum()
    )
    return table.join(_limits(shares))


def timing(posterior: Posterior) -> Iterator[tuple[str, pd.DataFrame]]:
    """The same runs with the lockdown on other days. Each stays as it was until the two differ."""
    problem, runs = posterior.problem, range(min(MOST_RUNS, len(posterior.runs.values)))
    daily = {}
    for shift in SHIFTS:
        shifted = with_later_lockdown(problem, shift)
        table = drawn_runs(posterior, shifted, runs, posterior.seed, round(problem.days), by=())
        daily[shift] = table.pivot(index="run", columns="time", values="admission").to_numpy(float)
    dates = problem.data.dates(pd.Series(range(daily[0].shape[1])))
    curves = [_limits(own).assign(shift=shift, date=dates) for shift, own in daily.items()]
    yield "timing", pd.concat(curves, ignore_index=True)

    totals = []
    for shift, own in daily.items():
        ratio = own.sum(axis=1) / daily[0].sum(axis=1)
        outcomes = {"admissions": own.sum(axis=1), "peak": own.max(axis=1), "ratio": ratio}
        limits = _limits(np.column_stack(list(outcomes.values())))
        totals.append(limits.assign(shift=shift, outcome=list(outcomes), runs=len(runs)))
    yield "timing_totals", pd.concat(totals, ignore_index=True)


def _limits(draws: Floats) -> pd.DataFrame:
    return pd.DataFrame(quantiles(draws, list(LIMITS.values())).T, columns=list(LIMITS))
