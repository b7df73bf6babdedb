"""Runs the workflow in a process of its own, or one of its studies in this one."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from epipipe.io.answers import read_answers
from epipipe.io.published import DATA_FILES
from epipipe.io.tables import Tables
from epipipe.jobs.prepare_norway import prepare_norway_matrix
from epipipe.jobs.prepare_outbreak import prepare_unknown_outbreak
from epipipe.jobs.stage import run_stage
from epipipe.plotting.protocol import Results
from epipipe.workflow.validation import validate
from support.studies import ASSIGNMENT_OF

ROOT = Path(__file__).parents[2]
QUICK = yaml.safe_load((ROOT / "config/quick.yaml").read_text())
BUILT_WITH = ("--configfile", ROOT / "config/quick.yaml", ROOT / "tests/support/odd_names.yaml")
REAL_DATA = Path(os.environ.get("EPIPIPE_TEST_DATA", ROOT.parent / "shared/data")).absolute()
needs_real_data = pytest.mark.skipif(
    not all(file.find(REAL_DATA) for file in DATA_FILES),
    reason="the real data cannot be committed; set EPIPIPE_TEST_DATA to a folder that has it",
)


def raw_config(*changes):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    config["data_dir"] = str(ROOT / "tests/no data here")
    for change in changes:
        update_config(config, change)
    return config


def valid_config(*changes):
    return validate(raw_config(*changes))[0]


def invocation(folder, *arguments, root=ROOT, python=sys.executable, variables=()):
    """The keywords for `subprocess`."""
    command = [python, "-m", "snakemake", "-s", root / "Snakefile", "-j", "2", *arguments]
    environment = os.environ | {"PYTHONPATH": str(root / "src"), "no_proxy": "127.0.0.1"}
    return {"args": command, "cwd": folder, "env": environment | dict(variables)}


def snakemake(folder, *arguments, **keywords):
    """Returns the exit code, and all that was printed."""
    how = invocation(folder, *arguments, **keywords)
    done = subprocess.run(**how, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return done.returncode, done.stdout


def copy_of_the_project(folder):
    """To be changed, and given to `snakemake` as its root."""
    for part in ("src", "workflow", "config"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", folder)


class _TablesIn(dict):
    def __init__(self, folder, **others):
        super().__init__(others)
        self.folder = folder

    def __missing__(self, name):
        return self.folder / f"{name}.parquet"


def run_study(name, config, folder):
    """Both stages of a study. Returns what its figures would be given."""
    assignment = ASSIGNMENT_OF[name]
    module = import_module(f"epipipe.studies.{assignment}.{name}")
    if name == "unknown_fit":
        prepare_unknown_outbreak(config.data_dir, config.seed, folder / "unknown_outbreak.parquet")
    if name == "norway":
        prepare_norway_matrix(config.data_dir, config.seed, folder / "norway_matrix.parquet")
    for stage in (module.simulate, module.summarise):
        run_stage(
            stage,
            assignment=assignment,
            study=name,
            values=getattr(config, assignment).model_dump(mode="json"),
            seed=config.seed,
            threads=2,
            inputs={path.stem: path for path in folder.glob("*.parquet")},
            outputs=_TablesIn(folder, answers=folder / "answers.json"),
        )
    tables = Tables({path.stem: path for path in folder.glob("*.parquet")})
    return Results(tables, read_answers([folder / "answers.json"]))


def answers_of(study, folder, *changes):
    """A study's answers, none of which may be at odds with its theory or its own interval."""
    answers = run_study(study, valid_config(*changes), folder).answers
    assert [key for key, answer in answers.items() if answer.ok is False] == []
    assert all(answer.low <= answer.value <= answer.high for answer in answers.values())
    return answers
