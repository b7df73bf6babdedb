"""The whole graph, run once with config/quick.yaml, and what it would rerun after a change."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import epipipe
from epipipe.assignments.plan import DATA_FILES, TOPICS
from epipipe.datasets.fhi import FHI_FILES
from epipipe.datasets.flusight import FLUSIGHT_FILES
from epipipe.fingerprint import _direct_imports, modules_used_by
from epipipe.io.tables import read_metadata
from support.pipeline import (
    BUILT_WITH,
    REAL_DATA,
    ROOT,
    TOPIC_OF,
    copy_of_the_project,
    needs_real_data,
    snakemake,
)
from support.studies import ALL_FIGURES, ASSIGNMENTS, FIGURES

# Two are fitted, and with these steps the third would take the second solver too long.
WITHOUT_REFERENCE = {"ship_found_q", "ship_found_sooner_q", "float32_best_step"}
WITHOUT_REFERENCE |= {"order_peak_day_shift", "walk_first_colour_share"}  # these illustrate a point
WITHOUT_REFERENCE |= {"walk_quarantine_pausing_cases", "walk_together_no_pauses_cases"}
REPEATS = (  # of another check, or of the answer's own formula
    r"flatten_curve_peak_lower|final_recovered|extinction_([3-9]|10)|ten_towns_\w+_([4589]|10)|"
    r"limit_(one_step_i|euler|rk4)|vaccinated_threshold|\w+_r0|boarding_school_infected|sis_rate|"
    r"norway_commuters"
)
GATHER = {"gather_answers", "gather_assignment_answers", "write_report", "all", *ASSIGNMENTS}
GATHER |= {f"write_{name}_{kind}" for name in ASSIGNMENTS for kind in ("report", "notebook")}


def planned(folder, *arguments, root=ROOT):
    code, output = snakemake(folder, "-n", *BUILT_WITH, *arguments, root=root)
    assert code == 0, output
    return set(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))


def stale(folder, *arguments, root=ROOT):
    return planned(folder, *arguments, root=root) - GATHER


def rules_of(*studies):
    return {f"{verb}_{TOPIC_OF[name].name}" for verb in ("simulate", "draw") for name in studies}


def test_all_figures_are_made_and_those_of_the_stand_in_are_marked(built):
    made = {path.name for path in (built / "reports/figures").iterdir()}
    stills = {f"{name}.{kind}" for name in ALL_FIGURES for kind in ("png", "pdf")}
    assert made == stills | {"walk_animation.gif"}
    for name in ALL_FIGURES:
        top = imread(built / f"reports/figures/{name}.png")[:40, :, :3]
        is_marked = (np.rint(top * 255) == [0xFF, 0xF3, 0xC4]).all(axis=-1).sum() > 1000
        assert is_marked == name.startswith(("norway", "sir_fit")), name


def test_the_answers_agree_with_their_references_and_those_of_the_stand_in_are_marked(built):
    answers = json.loads((built / "reports/answers.json").read_text())
    parts = [json.loads((built / f"reports/answers/{n}.json").read_text()) for n in ASSIGNMENTS]
    assert list(answers.items()) == [item for part in parts for item in part.items()]
    assert {"baseline_peak_day", "euler_order", "fit_beta", "sis_equilibrium"} < set(answers)
    assert answers["final_susceptible"]["value"] == pytest.approx(0.107355, abs=1e-6)
    assert {"extinction_10", "two_towns_peak_day_2", "norway_home_office_peak_towns"} < set(answers)
    for key, answer in answers.items():
        # Of so few runs, one that peaks after the last day leaves the interval open.
        high = (answer["high"] or math.inf) if "peak_day" in key else answer["high"]
        assert answer["low"] <= answer["value"] <= high, key
        is_unchecked = key in WITHOUT_REFERENCE or re.fullmatch(REPEATS, key)
        assert answer["ok"] is (None if is_unchecked else True), key
        assert (answer["reference"] is None) == (answer["reference_by"] is None), key
        assert answer["stand_in"] == key.startswith(("norway", "fit_")), key


def test_every_table_says_how_it_was_made(built):
    assert {path.parent.name for path in built.glob("results/*/*/*.parquet")} == set(FIGURES)
    for path in built.glob("results/*/*/*.parquet"):
        metadata = read_metadata(path)
        assert (metadata["seed"], metadata["format_version"]) == (1, 1)
        assert metadata["package_version"] == epipipe.__version__
        assert metadata["parameters"]
        assert metadata["stand_in"] == (path.parent.name in ("norway", "unknown_fit"))


def test_every_job_has_a_log_and_resources(tmp_path):
    _, output = snakemake(tmp_path, "-n", "all", "check", "fetch_data", "reports/marking.pdf")
    jobs = [job for job in re.split(r"\n(?:local)?rule ", output)[1:] if not job.startswith("all:")]
    assert len(jobs) > 2 * len(TOPICS)
    for job in jobs:
        assert "log: logs/" in job and "mem_mb=" in job and "runtime=" in job, job


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_each_assignment_is_a_target_of_its_own(assignment, tmp_path):
    jobs = planned(tmp_path, "--", assignment)
    written = {job for job in jobs if job.startswith("write_")}
    assert written == {f"write_{assignment}_report", f"write_{assignment}_notebook"}
    assert jobs & rules_of(*FIGURES) == rules_of(*ASSIGNMENTS[assignment])


def test_the_default_target_downloads_nothing(tmp_path):
    assert "fetch_data" not in stale(tmp_path)


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built, *BUILT_WITH)[1]


def test_a_changed_parameter_reruns_its_own_topic_and_the_report(built):
    jobs = planned(built, "--config", "tfy4235={two_towns: {exposed: 30}}")
    assert (
        jobs - GATHER == rules_of("two_towns") and {"write_report", "write_tfy4235_report"} < jobs
    )
    assert not [job for job in jobs if re.search("hppc|practical6|mod510", job)]


@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("population_structure.csv", "norway"),
        ("Unknown_SIR_data.csv", "unknown_fit"),
    ],
)
def test_a_real_file_reruns_what_rested_on_its_stand_in(built, name, study):
    (built / "resources").mkdir(exist_ok=True)
    np.savetxt(built / "resources" / name, 99 * np.eye(356), "%d", ",")
    try:
        assert stale(built) == {"prepare_data", *rules_of(study)}
    finally:
        (built / "resources" / name).unlink()


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("plotting/towns.py", {"draw_commuters", "draw_norway"}),
        (
            "kernels/small_cells.py",
            {"compile_kernel", *rules_of("one_town", "two_towns", "norway")},
        ),
        ("assignments/mod510/ship.py", rules_of(*ASSIGNMENTS["mod510"])),
    ],
)
def test_changed_code_reruns_what_uses_it(built, tmp_path, file, expected):
    copy_of_the_project(tmp_path)
    source = tmp_path / "src/epipipe" / file
    source.write_text(source.read_text() + "CHANGED = True\n")
    assert stale(built, root=tmp_path) == expected


def test_a_plot_is_part_of_no_simulations_hash_and_a_kernel_of_no_plots():
    for topic in TOPICS:
        simulation, drawing = (
            modules_used_by(*topic.modules(folder), *_direct_imports(ROOT / "workflow" / script))
            for folder, script in [
                ("studies", "scripts/run_studies.py"),
                ("figures", "scripts/draw_figures.py"),
            ]
        )
        assert "epipipe.kernels.jit" in simulation and "epipipe.plotting.style" in drawing
        assert not [
            name for name in simulation if re.search(r"\.(figures|plotting|report)\.", name)
        ]
        assert not [name for name in drawing if ".kernels." in name]


def test_a_whole_build_prints_a_few_short_lines_and_ends_with_the_report(built):
    lines = (built / "printed.txt").read_text().splitlines()
    assert len(lines) <= 25 and max(map(len, lines)) < 400
    assert lines[-3].startswith("Wrote reports/report.pdf") and lines[-2].startswith("Scorecard")
    full = Path(lines[-1].removeprefix("Complete log(s): ")).read_text()
    assert full.count("Finished jobid") > 2 * len(TOPICS)


def test_deleted_files_of_any_kind_rerun_their_own_jobs(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "copy")
    for name in ("results/practical6/sis/curves.parquet", "reports/figures/extinction.png"):
        (folder / name).unlink()
    assert stale(folder) == {*rules_of("sis"), "draw_one_town"}


def test_a_changed_seed_is_given_as_the_reason_and_touch_accepts_the_results(built, tmp_path):
    folder, seed = shutil.copytree(built, tmp_path / "copy"), ("--config", "seed=2")
    plan = snakemake(folder, "-n", *BUILT_WITH, *seed)[1]
    assert "settings-files-or-code-changed" in plan and "Forced" not in plan
    code, output = snakemake(folder, "--touch", *BUILT_WITH, *seed)
    assert code == 0 and "Wrote" not in output
    assert planned(folder, *seed) == set()


def test_a_changed_script_is_changed_code_to_snakemake(built, tmp_path):
    copy_of_the_project(tmp_path)
    with (tmp_path / "workflow/scripts/draw_figures.py").open("a") as script:
        script.write("CHANGED = True\n")
    jobs = stale(built, "--rerun-triggers", "mtime", "code", root=tmp_path)
    assert jobs == {f"draw_{topic.name}" for topic in TOPICS}


def test_results_without_snakemakes_records_are_rerun_only_where_something_changed(built, tmp_path):
    folder = shutil.copytree(built, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    (folder / "resources").mkdir(exist_ok=True)
    (data := folder / "resources/Unknown_SIR_data.csv").touch()
    changes = "tfy4235={two_towns: {exposed: 30}}", "practical6={sis: {rho: 1.8}}"
    jobs = planned(folder, "--config", *changes)
    assert jobs - GATHER == {"prepare_data", *rules_of("two_towns", "sis", "unknown_fit")}
    assert "write_practical6_notebook" in jobs and "write_mod510_notebook" not in jobs
    data.unlink()
    assert "Nothing to be done" in snakemake(folder, *BUILT_WITH)[1]


def test_a_benchmark_measures_the_job_itself(built):
    used = pd.read_table(built / "logs/benchmarks/simulate_norway.tsv")
    assert used.max_rss[0] > 100  # MB, as with NumPy and Numba


def test_a_changed_text_reruns_only_the_reports_that_hold_it(built, tmp_path):
    copy_of_the_project(tmp_path)
    with (tmp_path / "src/epipipe/assignments/hppc/text/fits.typ").open("a") as text:
        text.write("A further sentence.\n")
    assert planned(built, root=tmp_path) == {"write_report", "write_hppc_report", "all"}


def test_a_bad_setting_stops_everything_with_one_message(tmp_path):
    code, output = snakemake(tmp_path, "--config", "tfy4235={seiiar: {beta: -0.5}}")
    assert code != 0
    assert output.count("tfy4235.seiiar.beta = -0.5") == 1
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_the_environment_may_lie_in_a_folder_with_a_space_and_the_data_in_one_with_braces(tmp_path):
    (tmp_path / "my venv").symlink_to(sys.prefix)
    python = tmp_path / "my venv" / Path(sys.executable).relative_to(sys.prefix)
    arguments = ["results/data/norway_matrix.parquet", "-j1", "--config", "data_dir=a {b}"]
    how = {"cwd": tmp_path, "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}}
    bare = [python, "-m", "snakemake", "-s", ROOT / "Snakefile", *arguments]
    assert b"`epipipe run`" in subprocess.run(bare, capture_output=True, **how).stderr
    launch = [python, "-c", "from epipipe.cli.main import main; main()", "run"]
    subprocess.run([*launch, *arguments], check=True, **how)
    assert (tmp_path / arguments[0]).exists()


def fetch(folder, server):
    return snakemake(folder, "fetch_data", "--config", f"data_url={server.url}", "data_dir=data")


def test_a_failed_fetch_leaves_no_file_and_says_what_to_do(server, tmp_path):
    server.files = {f"/{DATA_FILES['norway_matrix'].location}": b"not the matrix"}
    code, output = fetch(tmp_path, server)
    assert code != 0
    assert "SHA-256" in output and "404" in output and "run fetch_data again" in output
    assert "Traceback" not in output
    assert not list(tmp_path.glob("data/*"))
    assert {f"/{file.location}" for file in FHI_FILES} <= set(server.requests)


@needs_real_data
def test_fetch_data_gets_the_real_files_whenever_they_are_missing(server, tmp_path):
    files = [*DATA_FILES.values(), *FHI_FILES, *FLUSIGHT_FILES]
    real = {file.name: (REAL_DATA / file.name).read_bytes() for file in files}
    server.files = {f"/{file.location}": real[file.name] for file in files}
    for _ in range(2):
        assert fetch(tmp_path, server)[0] == 0
        assert {name: (tmp_path / "data" / name).read_bytes() for name in real} == real
        (tmp_path / "data" / DATA_FILES["norway_matrix"].name).unlink()
