"""Runs the workflow in a process of its own, or one of its scripts in this one."""

import os
import runpy
import shutil
from contextlib import chdir, nullcontext
from copy import deepcopy
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
import yaml
from snakemake.iocontainers import Namedlist
from snakemake.utils import update_config

from epipipe.assignments.plan import DATA_FILES, TOPICS
from epipipe.config import validate
from epipipe.datasets.fhi import FHI_FILES
from epipipe.io.outputs import read_answers
from epipipe.io.tables import Tables
from epipipe.pipeline.interpreter import plain_python
from epipipe.plotting.saving import Results
from support.forking import run_module

TOPIC_OF = {study.name: topic for topic in TOPICS for study in topic.studies}
ROOT = Path(__file__).parents[2]
DEFAULTS = yaml.safe_load((ROOT / "config/config.yaml").read_text())
QUICK = yaml.safe_load((ROOT / "config/quick.yaml").read_text())
BUILT_WITH = ("--configfile", ROOT / "config/quick.yaml", ROOT / "tests/support/odd_names.yaml")
REAL_DATA = Path(os.environ.get("EPIPIPE_TEST_DATA", ROOT.parent / "shared/data")).absolute()
needs_real_data = pytest.mark.skipif(
    not all(file.find(REAL_DATA) for file in (*DATA_FILES.values(), *FHI_FILES)),
    reason="the real data cannot be committed; set EPIPIPE_TEST_DATA to a folder that has it",
)


def raw_config(*changes):
    config = deepcopy(DEFAULTS)
    config["data_dir"] = str(ROOT / "tests/no data here")
    for change in changes:
        update_config(config, change)
    return config


def valid_config(*changes):
    return validate(raw_config(*changes))


def invocation(folder, *arguments, root=ROOT, snakefile=None, variables=()):
    """The keywords for `subprocess`."""
    snakefile = snakefile or root / "Snakefile"
    command = [plain_python(), "-m", "snakemake", "-s", snakefile, "-j", "2", *arguments]
    environment = os.environ | {"PYTHONPATH": str(root / "src"), "no_proxy": "127.0.0.1"}
    return {"args": command, "cwd": folder, "env": environment | dict(variables)}


def snakemake(folder, *arguments, **keywords):
    """Returns the exit code, and all that was printed."""
    return run_module(**invocation(folder, *arguments, **keywords))


def copy_of_the_project(folder):
    """To be changed, and given to `snakemake` as its root."""
    for part in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy2(ROOT / "Snakefile", folder)


def run_script(script, *, input=(), output=(), wildcards=(), **params):
    """In the current folder. The files are given as a list, or by name."""
    job = SimpleNamespace(threads=2, wildcards=dict(wildcards), params=SimpleNamespace(**params))
    job.input, job.output = (
        Namedlist(fromdict=files) if isinstance(files, dict) else Namedlist(files)
        for files in (input, output)
    )
    with patch("epipipe.pipeline.jobs.logged", nullcontext):
        runpy.run_path(ROOT / f"workflow/scripts/{script}.py", {"snakemake": job})


def prepare_data(assignment, tables, config):
    for table in tables:
        how = {"module": assignment.data_module, "data_dir": config.data_dir}
        how["content"] = DATA_FILES[Path(table).stem].state(Path(config.data_dir))
        run_script("prepare_data", output=[table], seed=config.seed, **how)


def run_study(name, config, folder):
    """Both stages of a study. Returns what its figures would be given."""
    topic = TOPIC_OF[name]
    (study,) = (one for one in topic.studies if one.name == name)
    key = f"{study.assignment.name}/{name}"
    params = {"studies": {key: topic.instructions(config)[key]}}
    data, own = study.tables(*study.data), study.tables(*study.simulated, *study.summarised)
    with chdir(folder):
        prepare_data(study.assignment, data, config)
        params |= {"seed": config.seed, "stages": ["simulate", "summarise"]}
        run_script("run_studies", input=data, output=[*own, study.answers], **params)
    tables = Tables({Path(path).stem: folder / path for path in data + own})
    return Results(tables, read_answers([folder / study.answers]))


def figure_function(study, name):
    topic = TOPIC_OF[study]
    modules = dict(zip((one.name for one in topic.studies), topic.modules("figures"), strict=True))
    return getattr(import_module(modules[study]), name)


def answers_of(study, folder, *changes):
    """A study's answers, none of which may be at odds with its theory or its own interval."""
    answers = run_study(study, valid_config(*changes), folder).answers
    assert [key for key, answer in answers.items() if answer.ok is False] == []
    assert all(answer.low <= answer.value <= answer.high for answer in answers.values())
    return answers
