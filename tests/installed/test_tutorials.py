"""From both kinds of install to a comparison of scenarios, command by command as docs/ has it."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest
import yaml

from support import compiled_once, tutorials
from support.documents import pdf_pages
from support.pipeline import ROOT

(_, FROM_GIT), (_, FROM_A_WHEEL) = tutorials.blocks(tutorials.page("install.md"))
INSTALLS = {"git": FROM_GIT, "wheel": FROM_A_WHEEL}
FIRST_COMPARISON, _ = tutorials.page("scenarios.md").split("## With your own model")
BLOCKS = tutorials.blocks(tutorials.OWN_TOWNS + FIRST_COMPARISON)
SHIPPED = [
    "src",
    "workflow",
    "config",
    "profiles",
    "docs",
    "Snakefile",
    "setup.py",
    "pyproject.toml",
]
# Without the network: the dependencies are borrowed from the environment that the tests run in.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_IGNORE_INSTALLED": "1"}
OFFLINE |= {"PIP_NO_BUILD_ISOLATION": "0"}  # pip reads this one backwards
IGNORED = shutil.ignore_patterns("__pycache__", "*.egg-info")


class User:
    """Has a clone, a new virtual environment and an empty folder."""

    def __init__(self, home):
        self.clone, self.venv, self.folder = home / "clone", home / "my venv", home / "my work"
        self.clone.mkdir(), self.folder.mkdir()
        for part in (*SHIPPED, "README.md", "LICENSE", "MANIFEST.in"):
            if (ROOT / part).is_dir():
                shutil.copytree(ROOT / part, self.clone / part, ignore=IGNORED)
            else:
                shutil.copy(ROOT / part, self.clone)
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", self.venv], check=True)
        (self.packages,) = self.venv.glob("lib/*/site-packages")
        borrowed = f"{sysconfig.get_path('purelib')}\n{ROOT / 'tests'}"
        (self.packages / "borrowed.pth").write_text(borrowed)
        git = 'git -C "$CHECKOUT" -c user.name=test -c user.email=test@localhost'
        self.types(f"{git} init -q; {git} add .; {git} commit -qm test --no-gpg-sign")

    def types(self, commands, code=0):
        path = f"{self.venv / 'bin'}{os.pathsep}{os.environ['PATH']}"
        own = {"CHECKOUT": str(self.clone), "PATH": path}
        done = subprocess.run(
            ["bash", "-ec", f'pip() {{ python -m pip "$@"; }}\n{commands}'],
            cwd=self.folder,
            env=os.environ | OFFLINE | compiled_once.VARIABLES | own,
            capture_output=True,
            text=True,
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done

    def would_simulate(self):
        plan = self.types("epipipe run scenarios -n").stdout
        return sorted(re.findall(r"wildcards: case=(\w+)", plan))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


@pytest.fixture(scope="module")
def users(tmp_path_factory):
    users = {kind: User(tmp_path_factory.mktemp(kind)) for kind in INSTALLS}
    for kind, user in users.items():
        user.types(INSTALLS[kind])
    return users


@pytest.fixture(scope="module")
def reader(users):
    """Has followed the pages, and seen what they show."""
    user = users["wheel"]
    (user.folder / "yaml.py").write_text("raise SystemExit('a script of the user was imported')")
    for (kind, block), (next_kind, shown) in zip(BLOCKS, [*BLOCKS[1:], ("", "")], strict=True):
        if kind == "yaml":
            config = yaml.safe_load((user.folder / "epipipe.yaml").read_text())
            (user.folder / "epipipe.yaml").write_text(
                yaml.safe_dump(config | yaml.safe_load(block), sort_keys=False)
            )
        elif kind == "sh":
            printed = user.types(block).stdout
            assert next_kind != "text" or printed == shown
    return user


@pytest.mark.parametrize("kind", INSTALLS)
def test_an_install_has_every_file_of_the_package_and_the_workflow(kind, users):
    expected = files_in(ROOT / "src/epipipe") | {
        Path("pipeline/Snakefile"): (ROOT / "Snakefile").read_bytes()
    }
    for part in ("workflow", "config", "profiles"):
        expected |= {"pipeline" / Path(part, p): v for p, v in files_in(ROOT / part).items()}
    assert files_in(users[kind].packages / "epipipe") == expected


def test_a_wheel_compiles_a_kernel_and_keeps_it_in_its_own_folder(users):
    """The other tests spare it the large kernels."""
    user = users["wheel"]
    program = "import epipipe; print(epipipe.integrate_system(0, 16, 0, 0, 0.5, 1, 2, 1)[-1, 2])"
    printed = user.types(f"unset {' '.join(compiled_once.VARIABLES)}; python -c '{program}'").stdout
    assert float(printed) == 4
    assert list(user.packages.glob("epipipe/kernels/__pycache__/**/*.nbc"))


def test_an_install_plans_the_report_and_the_example_from_its_own_files_without_a_home(users):
    user = users["git"]
    shutil.rmtree(user.clone)
    done = user.types(
        "python -c 'import epipipe; print(epipipe.__file__)'; unset XDG_CACHE_HOME\n"
        "HOME=/dev/null/read-only epipipe run -n all scenarios calibrations "
        "--profile cluster-generic"
    )
    assert done.stdout.startswith(str(user.packages))
    assert "rule write_report" in done.stdout and "case=home_office" in done.stdout
    assert "calibration=boarding_school" in done.stdout
    assert "these are the example's" in done.stdout + done.stderr
    assert f"{user.packages}/epipipe/pipeline/config/profiles/cluster-generic" in done.stderr


def test_the_pages_lead_to_the_results_that_they_name(reader):
    assert len(pd.read_parquet(reader.folder / "runs.parquet")) == 100 * 181 * 4
    assert "lockdown_in_oslo" in pdf_pages(reader.folder / "reports/scenarios/report.pdf")[0]
    summary = pd.read_csv(reader.folder / "reports/scenarios/summary.csv")
    baseline, lockdown, *vaccination = summary.attack_rate
    assert baseline == pytest.approx(0.89, abs=0.005) and lockdown < baseline
    assert vaccination == sorted(vaccination, reverse=True) and vaccination[0] < 0.8 * baseline


def test_only_what_is_new_or_changed_is_simulated(reader):
    path = reader.folder / "epipipe.yaml"
    config = yaml.safe_load(path.read_text())
    scenarios = config["scenarios"]
    scenarios["vaccination"]["grid"]["immune"].insert(0, 0.1)
    config["scenarios"] = {"added": scenarios["baseline"] | {"travel": 0.5}} | scenarios
    path.write_text(yaml.safe_dump(config, sort_keys=False))
    assert reader.would_simulate() == ["added", "vaccination"]

    with (reader.folder / "commuters.csv").open("a") as matrix:
        matrix.write("3021 Ås,3024 Bærum,7\n")
    assert len(reader.would_simulate()) == 7

    (reader.folder / "commuters.csv").unlink()
    failed = reader.types("epipipe run scenarios", code=1).stderr
    assert "cannot read commuters.csv" in failed and "Traceback" not in failed
    assert "write_report" in reader.types("epipipe run -n").stdout


def test_a_wheel_runs_ones_own_model_on_ones_own_matrix_from_an_empty_folder(users, tmp_path):
    """The last command of docs/simulating.md."""
    tutorials.save_files(tmp_path)
    user, (command, _) = users["wheel"], tutorials.COMMANDS[-1]
    where = "python -c 'import epipipe; print(epipipe.__file__)'"
    printed = user.types(f"cd '{tmp_path}'; {where}; {command}").stdout
    assert printed.startswith(str(user.packages)) and "Towns: 4. Groups: 3." in printed
    runs = pd.read_parquet(tmp_path / "towns.parquet")
    assert len(runs) == 20 * 366 * 4 and (runs.groupby("name").admission.sum() > 0).all()
    assert (runs.groupby(["run", "time"])[list("SEIHRD")].sum().sum(axis=1) == 434_600).all()
