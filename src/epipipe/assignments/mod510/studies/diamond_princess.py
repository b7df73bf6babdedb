"""Task 3's bonus: the walkers aboard the Diamond Princess.

A positive test is a walker's move into quarantine. The ship's tests found people without symptoms
too, so here every infectious walker can be found. Only q is fitted, and only to the total.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from epipipe.arrays import Ints
from epipipe.assignments.mod510.settings import Mod510, Ship
from epipipe.assignments.mod510.ship import ABOARD, NEW_POSITIVES, REPORTED
from epipipe.assignments.mod510.studies.walkers import (
    checked_ensemble,
    read_reference,
    read_runs,
    spreads,
)
from epipipe.classic.parameters import Walk
from epipipe.classic.walk import count_in_pieces
from epipipe.engines.ensemble import Ensemble
from epipipe.pipeline.study_jobs import Job, Products
from epipipe.statistics.estimates import Estimate, first_reaching, from_table, mean, to_table
from epipipe.statistics.verdicts import measured, same_mean

TASK = "MOD510 3, bonus"


def _cases(ship: Ship) -> dict[str, float]:
    """The mean wait, in days, of somebody infectious until a test finds them."""
    return {"found": ship.days_until_found, "found_sooner": ship.days_until_found_sooner}


def _aboard(ship: Ship, days_until_found: float) -> Walk:
    day = ship.steps_per_day
    return Walk(
        ABOARD,
        infected=ship.infected,
        nx=ship.nx,
        ny=ship.ny,
        steps=(ship.days_before_first_report + len(NEW_POSITIVES)) * day,
        incubation=round(ship.incubation_days * day),
        p_recover=1 / (ship.infectious_days * day),
        p_quarantine=1 / (days_until_found * day),
        quarantine_from=ship.days_before_first_report * day + 1,
    )


def simulate_diamond_princess(project: Mod510, job: Job) -> Products:
    ship = project.diamond_princess
    for case, days in _cases(ship).items():
        walk = _aboard(ship, days)
        q = _fitted_q(walk, ship, job, case)
        yield f"{case}_q", to_table(q)
        walk = replace(walk, q=q.value if q else ship.largest_q)
        yield from checked_ensemble(walk, project.runs, job, case, ship.steps_per_day)


def _fitted_q(walk: Walk, ship: Ship, job: Job, case: str) -> Estimate | None:
    def found(q: float) -> Ints:
        ensemble = Ensemble(ship.runs_per_point, **job.ensemble(f"{case}/{q}"))
        pieces = count_in_pieces(replace(walk, q=q), ensemble)
        return np.concatenate([piece.quarantined[piece.step == walk.steps] for piece in pieces])

    qs = np.linspace(0, ship.largest_q, ship.points)
    return first_reaching(qs, np.column_stack([found(q) for q in qs]), REPORTED)


def summarise_diamond_princess(project: Mod510, job: Job) -> Products:
    ship = project.diamond_princess
    new = pd.Series(NEW_POSITIVES, dtype=float)
    reports = pd.DataFrame({"time": new.index, "new": new, "total": new.cumsum()}).dropna()
    yield "reports", reports
    for case, days in _cases(ship).items():
        _, counts = read_runs(job, case, "quarantined", "cases")
        found = counts["quarantined"]
        # A row is the end of a day, and time 0 is the day of the first report.
        time = np.arange(found.shape[1]) - ship.days_before_first_report - 1
        curves = {"total": found, "new": np.diff(found, prepend=0), "cases": counts["cases"]}
        yield "spreads", spreads(time, curves).rename(columns={"step": "time"}).assign(case=case)

        q, wait = (
            from_table(job.tables[f"{case}_q"]),
            f"with a mean delay to detection of {days:g} d",
        )
        on_report_days = found.mean(axis=0)[np.isin(time, reports.time)]
        answer = measured(
            TASK,
            f"q at which the mean number detected reaches the {REPORTED} reported, {wait}",
            q,
            mean_found=on_report_days[-1],
            largest_gap_to_reports=np.abs(on_report_days - reports.total).max(),
        )
        yield f"ship_{case}_q", answer
        quantity = f"mean number infected by the last report, {wait}"
        cases = counts["cases"][:, -1]
        reference = read_reference(job, case, "cases")["cases"][:, -1]
        answer = measured(TASK, quantity, mean(cases) if q else None, "cases")
        yield f"ship_{case}_cases", same_mean(answer, cases, reference)
