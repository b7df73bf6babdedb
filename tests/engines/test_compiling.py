"""A model's rates are compiled once, whatever its values and in whichever process."""

import subprocess
import sys

import pytest
from numba.core import event

from epipipe import simulate
from support.countries import CONTACTS, country

# The engine is first loaded from its usual cache. Only the rates of SIS use the given folder.
SCRIPT = """
import sys
from pathlib import Path
from numba.core import event
from epipipe import simulate
from epipipe.kernels import generated

simulate("seir", days=1)
generated.cache_folder = lambda _: Path(sys.argv[1])
exec(sys.argv[2])
with event.install_recorder("numba:run_pass") as passes:
    print(simulate("sis", days=30).I.sum())
print(any("rates" in one.data["qualname"] for _, one in passes.buffer))
"""
# Unlike a missing permission, this stops root too.
NO_WRITING = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"


def compiles(model, **keywords):
    with event.install_recorder("numba:run_pass") as passes:
        simulate(model, **keywords)
    return bool(passes.buffer)


@pytest.mark.parametrize("method", ["binomial", "ode"])
def test_changing_a_value_compiles_nothing(method):
    model, keywords = country("ages")
    simulate(model, method=method, **keywords)
    changes = {
        "parameters": {"beta": 0, "sigma": [1, 2, 3], "frailty": 1},
        "contacts": {name: 2 * matrix for name, matrix in CONTACTS.items()},
        "matrix": [[400, 40, 40], [40, 400, 40], [40, 40, 90_000]],
        "schedule": [{"day": 1, "fatality": 1, "towns": [1]}],
        "dt": 0.1,
    }
    assert not compiles(model, method=method, runs=3, **keywords | changes)
    other = model | {"parameters": model["parameters"] | {"term": 7}}
    assert not compiles(other, method=method, **keywords)


def test_nor_does_it_for_gillespies_method():
    simulate("sis", method="exact", days=1)
    assert not compiles("sis", method="exact", days=2, parameters={"beta": 0, "size": 50})


def test_a_new_rate_is_compiled_once_even_where_no_folder_can_be_written_to(monkeypatch):
    monkeypatch.setattr("epipipe.kernels.generated.cache_folder", lambda _: None)
    new = {"compartments": ["X"], "transitions": {"arrival": "-> X at 0.8125 * t"}}
    assert compiles(new, method="ode") and not compiles(new, method="ode")
    assert simulate(new, method="ode", days=4).X.iloc[-1] == pytest.approx(6.5)


def test_another_process_loads_the_rates_and_no_cache_can_harm_it(tmp_path):
    expected = str(simulate("sis", days=30).I.sum())

    def has_compiled(first=""):
        command = [sys.executable, "-Bc", SCRIPT, str(tmp_path), first]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.stdout.split()[:1] == [expected], done.stderr
        return done.stdout.split()[1] == "True"

    assert has_compiled(first=NO_WRITING)
    assert has_compiled()
    assert not has_compiled()
    (code,), (source,) = tmp_path.rglob("*.nbc"), tmp_path.rglob("rates.py")
    code.write_bytes(code.read_bytes()[:500] + bytes(500) + code.read_bytes()[1000:])
    source.write_text("damaged")
    assert has_compiled()
