"""The public names, and the rules that the code's layout keeps."""

import ast
import re
import subprocess
import sys

import pytest

import epipipe
from epipipe.assignments.plan import ASSIGNMENTS
from epipipe.cli.main import MODULES as COMMANDS
from epipipe.fingerprint import modules_used_by
from support.pipeline import ROOT

SOURCE = ROOT / "src"
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): path
    for path in SOURCE.glob("epipipe/**/*.py")
    if path.stem != "__init__"
}
LAYERS = [
    *("kernels", "model", "system", "io", "engines", "datasets", "statistics", "inference"),
    "forecasts",
    *("classic", "plotting", "report", "pipeline", "teaching", "assignments", "config", "cli"),
]


def layer(module):
    folder = module.split(".")[1]
    return LAYERS.index(folder) if folder in LAYERS else -1


def test_the_public_names_are_there():
    released = {"SEIIaR", "read_matrix", "simulate_commuter", "simulate_sir"}
    released |= {"fit_sir", "integrate_system", "plot_fit", "simulate_walk"}
    released |= {"load_model", "simulate", "Posterior", "calibrate", "load_posterior"}
    released |= {"log_likelihood", "plot_posterior", "plot_simulation", "forecast", "Forecasts"}
    assert set(epipipe.__all__) == released
    for name in epipipe.__all__:
        assert getattr(epipipe, name).__name__ == name
    assert not hasattr(epipipe, "no_such_name")


def test_code_hashes_see_every_import():
    for module, path in MODULES.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                assert not any(name.name.startswith("epipipe") for name in node.names), module
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, module
                named = {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
                assert named & MODULES.keys() <= set(modules_used_by(module)), module


def test_a_folder_imports_only_from_those_before_it():
    for module in MODULES:
        assert max(map(layer, modules_used_by(module))) == layer(module), module


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in SOURCE.glob("epipipe/*/__init__.py")} == {*LAYERS} - {
        "config"
    }


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_an_assignment_imports_nothing_of_another(assignment):
    own = [name for name in MODULES if name.startswith(f"epipipe.assignments.{assignment}.")]
    used = modules_used_by(*own)
    assert [name for name in used if ".assignments." in name or ".scenarios." in name] == sorted(
        own
    )


@pytest.mark.parametrize("part", [".reference", ".solution.", ".figures", ".plotting.", ".report."])
def test_some_parts_reach_neither_a_kernel_nor_a_study(part):
    own = {m for m in MODULES if part in m and ".studies." not in m}
    used = modules_used_by(*own - {"epipipe.plotting.one_call"})  # which no job imports
    assert used and not [name for name in used if ".kernels." in name or ".studies." in name]


def test_what_the_snakefile_and_the_commands_help_import_is_light():
    rule_files = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    in_rules = re.findall(r"^from (epipipe\S+)", rule_files, re.MULTILINE)
    modules = ", ".join([*in_rules, "epipipe.cli.main", "epipipe.pipeline.cluster"])
    modules += "".join(f", epipipe.cli.{one}" for one in COMMANDS.values())
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numba", "matplotlib", "pandas", "scipy"}.isdisjoint(loaded)


def test_a_simulation_that_writes_no_table_does_not_wait_for_pandas():
    command = "main.epipipe(['simulate', 'sir'], standalone_mode=False)"
    code = f"import sys; from epipipe.cli import main; {command}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "recovery" in loaded and {"pandas", "pyarrow"}.isdisjoint(loaded)


@pytest.mark.parametrize("module", ["cli.summaries", "pipeline.scenarios.figures"])
def test_summarising_runs_does_not_wait_for_scipy(module):
    code = f"import sys, epipipe.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"scipy.optimize", "scipy.special"}.isdisjoint(loaded)
