# Stavanger MOD510, project 4: an epidemic among random walkers.

from functools import partial

mod510_study = partial(Study, "mod510")

MOD510 = [
    mod510_study(
        "one_run",
        settings=["lattice", "one_run"],
        simulated=["walkers"],
        summarised=["counts"],
        figures=["si_diagram", "lattice_step", "walk_snapshots"],
        animations=["walk_animation"],
    ),
    mod510_study(
        "walk_si",
        settings=["runs", "lattice", "si"],
        simulated=["one", "ten", "pausing", "plain"],
        summarised=["spreads", "terms", "logistic"],
        figures=["walk_si_one", "walk_si_ten", "walk_beta"],
    ),
    mod510_study(
        "walk_sir",
        settings=["runs", "lattice", "sir"],
        simulated=["runs", "plain"],
        summarised=["spreads", "ode"],
        figures=["walk_sir"],
    ),
    mod510_study(
        "extensions",
        settings=["runs", "lattice", "sir", "extensions"],
        simulated=[
            *["baseline", "deaths", "ages", "incubation", "quarantine", "together"],
            *["ages_mobile", "quarantine_symptomatic"],
            *["waves_baseline", "waves_unvaccinated", "waves"],
            "plain",
        ],
        summarised=["spreads"],
        figures=["walk_scenarios"],
        threads=2,
    ),
    mod510_study(
        "diamond_princess",
        settings=["runs", "diamond_princess"],
        simulated=["found", "found_q", "found_sooner", "found_sooner_q", "plain"],
        summarised=["reports", "spreads"],
        figures=["walk_diamond_princess"],
        threads=2,
    ),
]
STUDIES += MOD510
CHAPTERS["mod510"] = "MOD510 project 4"


rule mod510:
    """The figures and answers of the MOD510 project."""
    input:
        [study.files() for study in MOD510],
        "reports/answers/mod510.json",
