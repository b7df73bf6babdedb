"""Task 4: the rates behind Unknown_SIR_data.csv."""

from epipipe.assignments.hppc.data import RATES
from epipipe.assignments.hppc.fit_tables import fit_from_tables, fit_to_tables
from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.hppc.studies.fit_answers import fit_answers
from epipipe.inference.fit import fit_outbreak
from epipipe.inference.unknowns import Given
from epipipe.io.outbreak import from_table
from epipipe.studies.protocol import Job, Products


def simulate(hppc: Hppc, job: Job) -> Products:
    outbreak = from_table(job.tables["unknown_outbreak"])
    given = Given(hppc.fit.population, hppc.fit.infected, hppc.fit.recovered)
    yield from fit_to_tables(fit_outbreak(outbreak, given, None, hppc.fit.noise)).items()


def summarise(hppc: Hppc, job: Job) -> Products:
    truth = RATES | {"r0": RATES["beta"] / RATES["gamma"]} if job.tables.stand_in else None
    yield from fit_answers("HPPC 4", "fit", fit_from_tables(job.tables), truth)
