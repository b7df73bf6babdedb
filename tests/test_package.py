"""The public names, and the rules that the code's layout keeps."""

import ast
import subprocess
import sys

import pytest

import epipipe
from epipipe.fingerprint import modules_used_by
from support.pipeline import ROOT

SOURCE = ROOT / "src"
MODULES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): path
    for path in SOURCE.glob("epipipe/**/*.py")
    if path.stem != "__init__"
}
LAYERS = ["kernels", "models", "references", "data", "analysis", "config", "studies"]
LAYERS += ["figures", "report", "execution", "cluster", "jobs", "cli"]


def layer(module):
    folder = module.split(".")[1]
    return LAYERS.index(folder) if folder in LAYERS else -1


def test_the_public_names_are_there():
    released = {"SEIIaR", "read_matrix", "simulate_commuter", "simulate_sir"}
    released |= {"fit_sir", "integrate_system", "plot_fit", "simulate_walk"}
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


@pytest.mark.parametrize("folder", ["references", "figures", "report"])
def test_some_folders_reach_neither_a_kernel_nor_a_study(folder):
    used = modules_used_by(*(m for m in MODULES if m.startswith(f"epipipe.{folder}.")))
    assert used and not [m for m in used if ".kernels." in m or ".studies." in m]


def test_what_the_snakefile_and_the_commands_help_import_is_light():
    modules = (
        "epipipe.workflow.validation, epipipe.studies.plan, epipipe.report.scorecard, epipipe.cli.main, "
        "epipipe.workflow.job, epipipe.cluster.commands"
    )
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numba", "matplotlib", "pandas", "scipy"}.isdisjoint(loaded)
