"""`epipipe calibrate` replaces and deletes only the files that it has written itself."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import click
import pandas as pd
import pytest
from click.testing import CliRunner

from epipipe.cli.calibration_folder import Folder
from epipipe.cli.main import epipipe
from epipipe.inference.posterior_tables import PosteriorTables
from support.pipeline import ROOT

OUT = Path("out")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    OUT.mkdir()

    def plot(table, *_):
        return SimpleNamespace(savefig=lambda path, format: path.write_text(table.to_csv()))

    for name in ("plot_fit_bands", "plot_forecast", "plot_priors", "plot_outputs"):
        monkeypatch.setattr(f"epipipe.plotting.calibration.{name}", plot)


def calibrate(
    number, *, converges=True, forecasts=True, plot=None, path=OUT, meanwhile=list, outputs=False
):
    """What the command does with its folder. Every file holds `number`."""
    folder = Folder(path, plot, forecasts=forecasts, scores=False, outputs=outputs)
    table = pd.DataFrame({"number": [number]})
    folder.check_for_users_files()
    meanwhile()
    posterior = SimpleNamespace(summary=table, draws=table, save=table.to_csv)
    folder.write_posterior(posterior)
    if converges:
        tables = PosteriorTables(*[table] * (4 if forecasts else 2))
        folder.write_tables(tables._replace(outputs=table if outputs else None), False)


def contents(path=OUT):
    return {one.name: one.read_text().strip()[-1] for one in path.glob("[!.]*")}


def test_a_second_run_replaces_the_first_also_in_a_moved_folder():
    calibrate(1)
    (OUT / "fit.csv").chmod(0o600)
    calibrate(2, path=(moved := OUT.rename("moved")))
    assert len(contents(moved)) == 9 and set(contents(moved).values()) == {"2"}
    assert (moved / "fit.csv").stat().st_mode & 0o777 == 0o600


def test_the_users_files_stay_if_they_are_not_in_the_way():
    (OUT / "scores.csv").write_text("7")
    calibrate(1)
    (OUT / "forecast.csv").write_text("8")
    calibrate(2, forecasts=False)
    left = {name: text for name, text in contents().items() if text != "2"}
    assert left == {"scores.csv": "7", "forecast.csv": "8"}


@pytest.mark.parametrize("name", ["summary.csv", "posterior.parquet", "forecast.png"])
@pytest.mark.parametrize("is_edited", [False, True])
def test_a_users_file_in_the_way_is_refused(name, is_edited):
    if is_edited:
        calibrate(1)
    (OUT / name).write_text("7")
    before = contents()
    with pytest.raises(click.ClickException, match=f"^out/{name} would be lost.*--output"):
        calibrate(2, meanwhile=pytest.fail)
    assert contents() == before


def test_outputs_go_with_their_model_and_replace_nothing_of_the_users():
    calibrate(1, outputs=True)
    assert {"outputs.csv", "outputs.png"} < contents().keys()
    (OUT / "outputs.csv").write_text("7")
    with pytest.raises(click.ClickException, match=r"outputs\.csv would be lost"):
        calibrate(2, outputs=True, meanwhile=pytest.fail)
    calibrate(3)
    assert {name: one for name, one in contents().items() if one != "3"} == {"outputs.csv": "7"}


def test_a_link_is_the_users():
    (OUT / "summary.csv").symlink_to("../nowhere.csv")
    with pytest.raises(click.ClickException, match=r"summary\.csv would be lost"):
        calibrate(1)


def test_a_file_that_comes_during_the_work_stays_and_the_posterior_is_saved():
    with pytest.raises(click.ClickException, match=r"summary\.csv would be lost"):
        calibrate(1, meanwhile=lambda: (OUT / "summary.csv").write_text("7"))
    assert contents() == {"posterior.parquet": "1", "summary.csv": "7"}


@pytest.mark.parametrize("plot", [Path("plot.png"), OUT / "plot.png"])
def test_no_old_answer_stays_beside_an_unconverged_posterior(plot):
    calibrate(1, plot=plot)
    (OUT / "posterior.parquet").unlink()
    calibrate(2, plot=plot, converges=False)
    assert contents() == dict.fromkeys(["posterior.parquet", "summary.csv", "draws.csv"], "2")
    assert not plot.exists()


@pytest.mark.parametrize("first", [Path("first.png"), OUT / "first.png"])
def test_an_earlier_plot_that_the_user_named_stays(first):
    calibrate(1, plot=first)
    calibrate(2, plot=Path("second.png"))
    assert first.read_text().endswith("1\n")


@pytest.mark.parametrize("renames", range(18))  # each of the nine files, and the list before it
def test_the_run_after_an_interrupted_one_goes_through(renames, monkeypatch):
    calibrate(1)
    replace, allowed = Path.replace, iter(range(renames))

    def interrupted(path, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", interrupted)
        calibrate(2)
    assert len(set(contents().values())) == 1
    calibrate(3)
    assert len(contents()) == 9 and set(contents().values()) == {"3"}


def test_the_command_refuses_a_folder_without_a_list_and_names_its_old_forecast_too():
    shutil.copy(ROOT / "tests/released/posterior-1.parquet", OUT / "posterior.parquet")
    (OUT / "forecast.csv").touch()
    data = str(ROOT / "docs/weekly_cases.csv")
    result = CliRunner().invoke(epipipe, ["calibrate", "sir", data, "-o", "out"])
    assert result.exit_code == 1
    assert "out/posterior.parquet, out/forecast.csv would be lost" in result.stderr
