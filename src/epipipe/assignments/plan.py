"""The studies of all assignments, in the order of the report."""

from epipipe.assignments.hppc.plan import TOPICS as HPPC
from epipipe.assignments.mod510.plan import TOPICS as MOD510
from epipipe.assignments.practical6.plan import TOPICS as PRACTICAL6
from epipipe.assignments.tfy4235.plan import TOPICS as TFY4235

TOPICS = [*TFY4235, *HPPC, *PRACTICAL6, *MOD510]
STUDIES = [study for topic in TOPICS for study in topic.studies]
ASSIGNMENTS = {study.assignment.name: study.assignment for study in STUDIES}
DATA_FILES = {table: file for one in ASSIGNMENTS.values() for table, file in one.data.items()}
