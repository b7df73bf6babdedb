"""Tasks 2D and 2E a: the metapopulation model on a few towns."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.tfy4235.settings import CommuterChecks, Exam, Towns
from epipipe.assignments.tfy4235.studies.reference_runs import peak_day, reference_runs
from epipipe.models.commuter import simulate_commuter
from epipipe.models.seiiar import simulate_seiiar
from epipipe.statistics.estimates import bounded, difference_of_means, median
from epipipe.statistics.outbreaks import band, peaks
from epipipe.statistics.two_samples import same_median
from epipipe.statistics.verdicts import checked, measured
from epipipe.studies.protocol import Job, Products

MIXED_TOWNS = 10
ONE_POPULATION = "one_population"


def simulate_two_towns(exam: Exam, job: Job) -> Products:
    """2D a: a small town that commutes to a large one."""
    yield from simulate_towns(exam, exam.two_towns, job)


def summarise_two_towns(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("two_towns", "2D a", exam.two_towns, job)


def simulate_ten_towns(exam: Exam, job: Job) -> Products:
    """2E a: two cities, each with four small towns around it."""
    yield from simulate_towns(exam, exam.ten_towns, job)


def summarise_ten_towns(exam: Exam, job: Job) -> Products:
    yield from summarise_towns("ten_towns", "2E a", exam.ten_towns, job)


def simulate_towns(exam: Exam, towns: Towns, job: Job) -> Products:
    runs = simulate_commuter(
        towns.matrix,
        exposed={towns.exposed_town: towns.exposed},
        runs=towns.runs,
        **exam.seiiar_keywords,
        **job.ensemble(),
    )
    yield "runs", runs
    yield (
        "plain",
        reference_runs(exam, towns.matrix, towns.exposed_town, towns.exposed, job.generator()),
    )


def summarise_towns(prefix: str, task: str, towns: Towns, job: Job) -> Products:
    """Answers for each town, numbered from 1 as in the exam."""
    reference = dict(list(job.tables["plain"].groupby("town")))
    for town, runs in job.tables["runs"].groupby("town"):
        name = towns.labels[town]
        quantity = f"median day of the highest I + Ia in {name}"
        yield f"{prefix}_peak_day_{town + 1}", peak_day(task, quantity, runs, reference[town])
        quantity = f"median share of {name} recovered by day {runs.time.max()}"
        shares = _recovered(runs)
        answer = measured(task, quantity, median(shares) if len(shares) else None)
        answer = same_median(answer, len(shares), _recovered(reference[town]))
        yield f"{prefix}_recovered_{town + 1}", answer


def _recovered(runs: pd.DataFrame) -> pd.Series:
    """On the last day. Nobody lives in some towns, and they have no share."""
    last = runs[runs.time == runs.time.max()]
    return (last.R / (last.S + last.E + last.I + last.Ia + last.R)).dropna()


class Case(NamedTuple):
    matrix: Ints
    exposed: dict[Any, Any]  # people by (home, work)
    cut_off_town: int | None = None  # one that the infection cannot reach


def _cases(checks: CommuterChecks) -> dict[str, Case]:
    N, other, exposed = checks.population, checks.other_population, checks.exposed
    return {
        "one_town": Case(np.array([[N]]), {(0, 0): exposed}),
        "no_commuters": Case(np.array([[N, 0], [0, other]]), {(0, 0): exposed}, 1),
        # The towns swap people each morning and never meet, unless rows and columns are confused.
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
        quantity = f"{words}: mean peak of I + Ia less that of one population"
        answer = checked("2D b", quantity, excess, 0, "people", by="special case")
        yield f"commuter_{name}_peak_excess", answer
        if is_cut_off.any():
            town = runs[is_cut_off]
            yield "bands", band(town.I + town.Ia, town.time).assign(case=name, cut_off=True)
            leak = bounded(exam.commuter_checks.other_population - town.S.min(), 0)
            quantity = f"{words}: most infected in any run, in the town that is cut off"
            answer = checked("2D b", quantity, leak, 0, "people", by="special case")
            yield f"commuter_{name}_leak", answer
