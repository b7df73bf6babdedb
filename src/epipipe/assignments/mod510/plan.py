"""The studies of the project, with the settings that each reads and the files that it makes."""

from functools import partial

from epipipe.assignments.mod510 import ship
from epipipe.assignments.mod510.settings import Mod510
from epipipe.pipeline.studies import Assignment, Study, Topic

ON_THE_SHIP = {
    "aboard": ship.ABOARD,
    "reported": ship.REPORTED,
    "positive_in_the_end": ship.POSITIVE_IN_THE_END,
    "fewest_tests": ship.FEWEST_TESTS,
    "most_tests": ship.MOST_TESTS,
}
ASSIGNMENT = Assignment(
    "mod510", "MOD510 project 4", Mod510, observed=ON_THE_SHIP, handed_in=["mod510.ipynb"]
)
study = partial(Study, ASSIGNMENT)

ONE_RUN = [
    study(
        "one_run",
        settings=["lattice", "one_run"],
        simulated=["walkers"],
        summarised=["counts", "snapshots"],
        figures=["si_diagram", "lattice_step", "walk_snapshots"],
        animations=["walk_animation"],
    ),
]
SI = [
    study(
        "walk_si",
        settings=["runs", "lattice", "si"],
        simulated=["one", "ten", "pausing", "first_step", "plain"],
        summarised=["spreads", "terms", "logistic", "well_mixed"],
        figures=["walk_si_one", "walk_si_ten", "walk_beta"],
    ),
]
SIR = [
    study(
        "walk_sir",
        settings=["runs", "lattice", "sir"],
        simulated=["runs", "plain"],
        summarised=["spreads", "ode"],
        figures=["walk_sir"],
    ),
]
EXTENSIONS = [
    study(
        "extensions",
        settings=["runs", "lattice", "sir", "extensions"],
        simulated=[
            *["baseline", "deaths", "ages", "incubation", "quarantine", "together"],
            *["ages_mobile", "quarantine_symptomatic"],
            *["waves_baseline", "waves_unvaccinated", "waves"],
            *["quarantine_pausing", "together_no_pauses"],
            *["events", "plain"],
        ],
        summarised=["spreads"],
        figures=["walk_scenarios"],
    ),
]
DIAMOND_PRINCESS = [
    study(
        "diamond_princess",
        settings=["runs", "diamond_princess"],
        simulated=["found", "found_q", "found_sooner", "found_sooner_q", "plain"],
        summarised=["reports", "spreads"],
        figures=["walk_diamond_princess"],
    ),
]

TOPICS = [
    Topic(
        "walkers", {"one_run": ONE_RUN, "si": SI, "sir": SIR, "diamond_princess": DIAMOND_PRINCESS}
    ),
    Topic("extensions", {"extensions": EXTENSIONS}, threads=2),
]
