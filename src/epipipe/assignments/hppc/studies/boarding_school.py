"""The fit of task 4 on a real outbreak."""

from epipipe.assignments.hppc.fit_tables import fit_from_tables, fit_to_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.fit_answers import fit_answers
from epipipe.datasets.boarding_school import BOYS, FIRST_COUNT, boarding_school
from epipipe.inference.fit import fit_outbreak
from epipipe.inference.unknowns import Given
from epipipe.io.outbreak import DAY
from epipipe.studies.protocol import Job, Products


def simulate(hppc: Hppc, job: Job) -> Products:
    school = hppc.boarding_school
    start = FIRST_COUNT - school.days_before_first_count * DAY
    fit = fit_outbreak(boarding_school(), Given(BOYS, school.infected, 0), start, school.noise)
    yield from fit_to_tables(fit).items()


def summarise(hppc: Hppc, job: Job) -> Products:
    yield from fit_answers("HPPC extra", "boarding_school", fit_from_tables(job.tables), None)
