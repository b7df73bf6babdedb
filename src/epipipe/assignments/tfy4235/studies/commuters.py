"""Tasks 2D and 2E a: the metapopulation model on a few towns."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.settings import CommuterChecks, Exam, Towns
from epipipe.assignments.tfy4235.studies.reference_runs import reference_runs
from epipipe.assignments.tfy4235.studies.town_answers import order_shift, town_answers, town_peaks
from epipipe.classic.stochastic import simulate_commuter, simulate_seiiar
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.ensembles import band, peaks
from epipipe.statistics.estimates import bounded, difference_of_means
from epipipe.statistics.verdicts import checked, weakened

MIXED_TOWNS = 10
ONE_POPULATION = "one_population"


def simulate_two_towns(exam: Exam, job: Job) -> Products:
    """2D a: a small town that commutes to a large one, also with day and night in reverse order."""
    yield from _simulate_towns(exam, exam.two_towns, job)
    other = {"first_half": "night" if exam.first_half == "day" else "day"}
    runs = _runs(exam.two_towns, **exam.commuter_keywords | other, **job.ensemble("other_order"))
    yield "other_order", town_peaks(runs)


def summarise_two_towns(exam: Exam, job: Job) -> Products:
    runs = job.tables["runs"]
    yield from town_answers("two_towns", "2D a", exam.two_towns, runs, job.tables["plain"])
    yield "order_peak_day_shift", order_shift(exam, town_peaks(runs), job.tables["other_order"])


def simulate_ten_towns(exam: Exam, job: Job) -> Products:
    """2E a: two cities, each with four small towns around it."""
    yield from _simulate_towns(exam, exam.ten_towns, job)


def summarise_ten_towns(exam: Exam, job: Job) -> Products:
    runs = job.tables["runs"]
    yield from town_answers("ten_towns", "2E a", exam.ten_towns, runs, job.tables["plain"])


def _simulate_towns(exam: Exam, towns: Towns, job: Job) -> Products:
    yield "runs", _runs(towns, **exam.commuter_keywords, **job.ensemble())
    rng = job.generator()
    yield "plain", reference_runs(exam, towns.matrix, towns.exposed_town, towns.exposed, rng)


def _runs(towns: Towns, **keywords: Any) -> pd.DataFrame:
    exposed = {towns.exposed_town: towns.exposed}
    return simulate_commuter(towns.matrix, exposed=exposed, runs=towns.runs, **keywords)


class Case(NamedTuple):
    matrix: Ints
    exposed: dict[Any, Any]  # people by (home, work)
    cut_off_town: int | None = None  # one that the infection cannot reach


def _cases(checks: CommuterChecks) -> dict[str, Case]:
    N, other, exposed = checks.population, checks.other_population, checks.exposed
    return {
        "one_town": Case(np.array([[N]]), {(0, 0): exposed}),
        "no_commuters": Case(np.array([[N, 0], [0, other]]), {(0, 0): exposed}, 1),
        # The towns swap people each morning and never meet, and N differs between day and night.
        "everyone_commutes": Case(np.array([[0, N], [other, 0]]), {(0, 1): exposed}, 1),
        # Many small cells, which the engine handles person by person.
        "evenly_mixed": Case(_spread(N), dict(np.ndenumerate(_spread(exposed)))),
    }


def _spread(people: int) -> Ints:
    """As even a matrix as whole numbers allow, the remainder going along the diagonals."""
    home, work = np.indices((MIXED_TOWNS, MIXED_TOWNS))
    turn = (work - home) % MIXED_TOWNS * MIXED_TOWNS + home
    counts: Ints = people // turn.size + (turn < people % turn.size)
    return counts


def simulate_commuter_checks(exam: Exam, job: Job) -> Products:
    """2D b: special matrices, for which the commuter model must reduce to one population."""
    checks = exam.commuter_checks
    shared = exam.seiiar_keywords | {"runs": checks.runs}
    runs = simulate_seiiar(checks.population, checks.exposed, **shared, **job.ensemble())
    yield ONE_POPULATION, runs
    shared |= exam.commuter_keywords
    for name, case in _cases(checks).items():
        runs = simulate_commuter(case.matrix, exposed=case.exposed, **shared, **job.ensemble(name))
        yield "runs", runs.assign(case=name)


def summarise_commuter_checks(exam: Exam, job: Job) -> Products:
    single, cases = job.tables[ONE_POPULATION], _cases(exam.commuter_checks)
    yield (
        "bands",
        band(single.I + single.Ia, single.time).assign(case=ONE_POPULATION, cut_off=False),
    )
    single_peaks = peaks(single).height
    for name, runs in job.tables["runs"].groupby("case", sort=False):
        words, is_cut_off = name.replace("_", " "), runs.town == cases[name].cut_off_town
        reached = runs[~is_cut_off].groupby(["run", "time"], as_index=False)[["I", "Ia"]].sum()
        yield "bands", band(reached.I + reached.Ia, reached.time).assign(case=name, cut_off=False)
        excess = difference_of_means(peaks(reached).height, single_peaks)
        quantity = f"{words}: mean peak of I + Ia minus that of one population"
        scale = single_peaks.mean()
        answer = checked("2D b", quantity, excess, 0, "people", by="special case", scale=scale)
        yield f"commuter_{name}_peak_excess", answer
        if is_cut_off.any():
            town = runs[is_cut_off]
            yield "bands", band(town.I + town.Ia, town.time).assign(case=name, cut_off=True)
            leak = bounded(exam.commuter_checks.other_population - town.S.min(), 0)
            quantity = f"{words}: people infected in the isolated town, in the worst run"
            answer = checked("2D b", quantity, leak, 0, "people", by="special case")
            can_leak = single.S.min() < single.S.max()  # only if anyone is infected at all
            yield f"commuter_{name}_leak", answer if can_leak else weakened(answer, "saturated")
