import runpy
import sys
from types import SimpleNamespace

import psutil
import pytest

from epipipe import memory

MACHINE = 10**9
V1_UNLIMITED = 9223372036854771712


@pytest.fixture(autouse=True)
def machine_without_cgroups(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=MACHINE))
    monkeypatch.setattr(memory, "OWN_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "CGROUP_ROOT", tmp_path)


@pytest.mark.parametrize(
    ("limits", "least"),
    [
        ({"slurm/job/step": 1000, "slurm/job": 2000}, 1000),
        ({"slurm/job/step": 2000, "slurm/job": None, "slurm": 1000}, 1000),
        ({".": 1000}, 1000),  # a container sees its own cgroup as the root
        ({"slurm/job/step": None, "slurm/other": 1000, "user": 1000}, MACHINE),
    ],
)
@pytest.mark.parametrize(
    ("membership", "file", "unlimited"),
    [
        ("0::/slurm/job/step", "{}/memory.max", "max"),
        (
            "5:cpu,cpuacct:/user\n4:memory:/slurm/job/step\n0::/a:b",
            "memory/{}/memory.limit_in_bytes",
            V1_UNLIMITED,
        ),
    ],
    ids=["v2", "v1"],
)
def test_the_least_limit_on_the_own_cgroup_or_above_it_counts(
    membership, file, unlimited, limits, least, tmp_path
):
    memory.OWN_CGROUPS.write_text(f"{membership}\n")
    for group, limit in limits.items():
        path = tmp_path / file.format(group)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{limit or unlimited}\n")
    assert memory.usable_bytes() == 0.8 * least


def test_ulimit_counts(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", {resource.RLIMIT_AS: (1500, 2000)}.get)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(vms=500))
    assert memory.usable_bytes() == 800


def test_nothing_that_windows_lacks_is_needed(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.delattr("os.sysconf", raising=False)
    runpy.run_path(memory.__file__)
    assert memory.usable_bytes() == 0.8 * MACHINE
