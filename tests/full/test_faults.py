"""The faults of docs/validation.md. With -n 0 -s they print its figures."""

import random
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack

import pytest

from support.faults import Running, finished_jobs, partials, until
from support.full import CALIBRATIONS, FULL
from support.pipeline import copy_of_the_project, invocation, snakemake
from support.results import differences, made

pytestmark = pytest.mark.faults
MOST_SECONDS_AFTER_A_JOB = 4
SHARE_DONE_AT_THE_LAST_KILL = 0.75  # at most, or the run might end before it
DISK_SIZES = ("16k", "1m", "10m", "40m", "80m")


def assert_nothing_is_wrong_yet(folder, undisturbed):
    """Files may be missing, but each that is there is whole and right."""
    assert {str(path) for path in made(folder)}.isdisjoint(differences(undisturbed, folder))


def assert_it_ends_well(folder, undisturbed, arguments=FULL, **keywords):
    code, output = snakemake(folder, *arguments, **keywords)
    assert code == 0, output
    assert differences(undisturbed, folder) == [] and not partials(folder)


def assert_it_survives_kills(folder, undisturbed, arguments, kills, **keywords):
    """Returns the logs of the jobs that were done at the last kill, none of which may run again."""
    rng, done, cut_off = random.Random(1), {}, set()
    most_jobs = int(SHARE_DONE_AT_THE_LAST_KILL * len(finished_jobs(undisturbed, "log")))
    with ExitStack() as runs:
        for kill, jobs in enumerate(sorted(rng.sample(range(most_jobs), kills))):
            run = runs.enter_context(Running(folder, *arguments, **keywords))
            run.wait_until(lambda jobs=jobs: len(finished_jobs(folder, "log")) >= jobs)
            time.sleep(rng.uniform(0, MOST_SECONDS_AFTER_A_JOB))
            assert run.process.poll() is None, run.log.read_text()
            # Every other time the jobs live on, and meet the next run.
            run.process.kill() if kill % 2 else run.signal_all(signal.SIGKILL)
            run.process.wait()
            done, cut_off = finished_jobs(folder, "log") | done, cut_off | set(partials(folder))
            assert_nothing_is_wrong_yet(folder, undisturbed)
        assert_it_ends_well(folder, undisturbed, arguments, **keywords)
    assert done.items() <= finished_jobs(folder, "log").items()
    print(f"\n{kills} kills: {len(cut_off)} files cut off, {len(done)} finished jobs kept")
    return done


def test_kills_at_random_times(undisturbed, tmp_path):
    (folder := tmp_path / "killed").mkdir()
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert_it_survives_kills(folder, undisturbed, FULL, 16, variables=cold)


def test_killed_calibrations_keep_their_chains_and_rounds(calibrated, outbreak):
    done = assert_it_survives_kills(outbreak, calibrated, CALIBRATIONS, 8)
    kept = {path.parent.name for path in done if "-of-" in path.name}
    assert kept >= {"ode", "particles", "abc"}


def test_a_kill_between_the_figures_of_a_calibration(calibrated, tmp_path):
    """They are no outputs to Snakemake, so only the job's checksums show that they are missing."""
    folder = shutil.copytree(calibrated, tmp_path / "copy")
    shutil.rmtree(figures := folder / "reports/calibrations/abc/figures")
    with Running(folder, *CALIBRATIONS) as run:
        run.wait_until(lambda: list(figures.glob("*.png")))
    assert differences(calibrated, folder)
    assert_it_ends_well(folder, calibrated, CALIBRATIONS)


def test_a_disk_that_is_full_again_and_again(undisturbed, tmp_path, mounted):
    with mounted(tmp_path / "disk", "-t", "tmpfs", "none") as folder:
        done = {}
        for size in DISK_SIZES:
            subprocess.run(["mount", "-o", f"remount,size={size}", folder], check=True)
            code, output = snakemake(folder, *FULL)
            assert code != 0 and ("quota is full" in output or "No space left" in output), output
            assert_nothing_is_wrong_yet(folder, undisturbed)
            done = finished_jobs(folder, "log") | done
        subprocess.run(["mount", "-o", "remount,size=1g", folder], check=True)
        assert_it_ends_well(folder, undisturbed)
        kept = done.items() & finished_jobs(folder, "log").items()
    assert len(kept) >= len(done) - 2 * len(DISK_SIZES)  # Snakemake drops what it cannot note
    print(f"\nfull {len(DISK_SIZES)} times: {len(kept)} of {len(done)} finished jobs kept")


def test_eight_jobs_on_a_cold_cache_with_a_read_only_install_and_home(
    undisturbed, tmp_path, mounted
):
    install, home, folder = (tmp_path / name for name in ("épi pipe", "hjem å", "mes résultats"))
    copy_of_the_project(install)
    folder.mkdir()
    with mounted(install, "--bind", "-o", "ro", install), mounted(home, "--bind", "-o", "ro", home):
        variables = {"HOME": str(home), "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
        how = invocation(folder, root=install, variables=variables)
        launch = [how.pop("args")[0], "-c", "from epipipe.cli.main import main; main()"]
        subprocess.run([*launch, "run", "-j8", *FULL, "batch_size=30"], **how, check=True)
    assert len(list(folder.glob(".snakemake/cache/epipipe/numba-*"))) >= 6
    assert differences(undisturbed, folder) == []


def test_ctrl_c_in_a_long_simulation(tmp_path):
    (folder := tmp_path / "long").mkdir()
    long = ("--config", "batch_size=10000", "tfy4235={norway: {runs: 10000}}")
    rng, seconds = random.Random(1), []
    for _ in range(10):
        with Running(folder, "results/tfy4235/norway/normal.parquet", *long) as run:
            run.wait_until(lambda: partials(folder))
            time.sleep(rng.uniform(0, 3))
            start = time.monotonic()
            run.signal_all(signal.SIGINT)
            until(run.is_over)
            seconds.append(time.monotonic() - start)
        assert not partials(folder) and not list(folder.glob("results/tfy4235/norway/*"))
    print(f"\nCtrl-C: all processes gone after {min(seconds):.2f} to {max(seconds):.2f} s")
