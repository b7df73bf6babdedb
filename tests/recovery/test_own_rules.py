"""A user's own rules, and the workflow as a part of another, as docs/extending.md has them."""

import json
import re
import subprocess

import pytest

from epipipe.io.tables import read_metadata
from support.faults import Running, until
from support.pipeline import ROOT, copy_of_the_project, invocation, snakemake

PAGE = (ROOT / "docs/extending.md").read_text()
OWN_RULE, MODULE = re.findall(r"```snakemake\n(.*?)```", PAGE, re.DOTALL)
SLOW_RULE = """
rule slow:
    output: "slow.txt"
    shell: "echo half > {output}; until [ -e go ]; do sleep 0.1; done; echo whole >> {output}"
"""


def with_a_rule(root, file, rule):
    copy_of_the_project(root)
    with (root / file).open("a") as rules:
        rules.write(rule)
    (folder := root / "run").mkdir()
    return folder


def succeeds(*arguments, **keywords):
    code, output = snakemake(*arguments, **keywords)
    assert code == 0, output
    return output


@pytest.mark.parametrize("file", ["Snakefile", "workflow/rules/report.smk"])
def test_a_rule_that_was_killed_halfway_is_run_again_and_then_no_more(file, tmp_path):
    folder = with_a_rule(tmp_path, file, SLOW_RULE)
    with Running(folder, "slow", root=tmp_path) as run:
        run.wait_until((folder / "slow.txt").exists)
        run.process.kill()  # which spares the job
        run.process.wait()
        assert "rule slow" in succeeds(folder, "-n", "slow", root=tmp_path)
        until(run.is_over)
    (folder / "go").touch()
    succeeds(folder, "slow", root=tmp_path)
    assert (folder / "slow.txt").read_text() == "half\nwhole\n"
    assert "Nothing to be done" in succeeds(folder, "slow", root=tmp_path)


def test_a_failure_shows_the_rule_and_the_end_of_its_log_and_one_flag_shows_all(tmp_path):
    rule = '\nrule mine:\n    log: "mine.log"\n    shell: "echo the cause > {log}; exit 3"\n'
    folder = with_a_rule(tmp_path, "Snakefile", rule)
    code, output = snakemake(folder, "mine", root=tmp_path)
    assert code != 0 and output.count("The rule mine failed.\n  the cause\n  Log: mine.log") == 1
    assert "jobid" not in output
    assert "the cause" in snakemake(folder, "mine", "--quiet", root=tmp_path)[1]
    assert "jobid: 0" in snakemake(folder, "mine", "--logger-epipipe-full", root=tmp_path)[1]


def test_a_rule_beside_the_included_workflow_reads_its_tables(tmp_path):
    (snakefile := tmp_path / "Snakefile").write_text(
        OWN_RULE.replace("/path/to/epipipe", str(ROOT))
    )
    succeeds(tmp_path, "sis_as_csv", snakefile=snakefile)
    assert len((tmp_path / "sis.csv").read_text().splitlines()) > 60
    assert "Nothing to be done" in succeeds(tmp_path, "sis_as_csv", snakefile=snakefile)


def test_a_module_takes_a_partial_config_and_keeps_to_its_prefix(tmp_path):
    (snakefile := tmp_path / "Snakefile").write_text(MODULE.replace("/path/to/epipipe", str(ROOT)))
    succeeds(tmp_path, snakefile=snakefile)
    answers = json.loads((tmp_path / "model/reports/answers/practical6.json").read_text())
    assert answers["sis_equilibrium"]["value"] == pytest.approx(1 - 0.9 / 1.8)
    assert read_metadata(tmp_path / "model/results/practical6/sis/curves.parquet")["seed"] == 1
    assert {path.name for path in tmp_path.iterdir()} == {"Snakefile", "model", ".snakemake"}
    assert "Nothing to be done" in succeeds(tmp_path, snakefile=snakefile)
    assert "rule epipipe_write_report" in succeeds(
        tmp_path, "-n", "epipipe_all", snakefile=snakefile
    )


def test_a_script_runs_in_a_shadow_folder(tmp_path):
    rule = """
use rule prepare_data as in_the_shadow with:
    output: "shadowed/{table}.parquet"
    shadow: "minimal"
"""
    folder = with_a_rule(tmp_path, "workflow/rules/data.smk", rule)
    succeeds(folder, "shadowed/norway_matrix.parquet", root=tmp_path)
    assert read_metadata(folder / "shadowed/norway_matrix.parquet")["stand_in"]


def test_a_run_through_snakemakes_api_leaves_the_caller_as_it_was(tmp_path):
    program = f"""
import sys
from pathlib import Path
from snakemake import api
from snakemake.settings.types import DAGSettings, ResourceSettings
before = sys.executable
snakefile = Path({str(ROOT)!r}, "Snakefile")
with api.SnakemakeApi() as snakemake:
    workflow = snakemake.workflow(ResourceSettings(cores=1), snakefile=snakefile)
    workflow.dag(DAGSettings(targets=["results/data/norway_matrix.parquet"])).execute_workflow()
assert sys.executable == before
"""
    how = invocation(tmp_path)
    subprocess.run([how.pop("args")[0], "-c", program], check=True, **how)
    assert (tmp_path / "results/data/norway_matrix.parquet").exists()
