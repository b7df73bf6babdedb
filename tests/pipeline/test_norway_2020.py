"""The study of Norway's spring of 2020, small and on generated data."""

import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import simulate
from epipipe.datasets.fhi import ADMISSIONS, CASES, FHI_FILES, POPULATIONS
from epipipe.datasets.norway_2020 import (
    FILES,
    admissions,
    county_cases,
    import_weights,
    whole_population,
)
from epipipe.errors import InputError
from epipipe.inference.calibrate import sample
from epipipe.io.tables import Tables
from epipipe.pipeline.calibrations.jobs import problem_of, status_of
from epipipe.pipeline.norway_2020 import runs
from epipipe.pipeline.norway_2020.plan import FIGURES, NAME, is_the_study, origins
from epipipe.system.reproduction import basic_reproduction_number
from support.fhi import CODES, CONFIG, PEOPLE, RESIDENTS, STUDY, TRUTH, write_files
from support.pipeline import REAL_DATA, needs_real_data, snakemake, valid_config
from support.systems import system_of

pytestmark = pytest.mark.filterwarnings("ignore:A step of")
MODEL, VALUES = STUDY["model"], STUDY["model"]["parameters"]
NO_SPREAD = {"R_before": 0, "R_after": 0}
APRIL = "norway_2020_april"


def calibrations(**changes):
    return valid_config(yaml.safe_load(CONFIG.read_text()), {"calibrations": changes}).calibrations


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("data"))


def test_each_r_is_the_reproduction_number_of_its_period():
    for day, name in ((25, "R_before"), (-1, "R_after")):
        system = system_of(MODEL, parameters=TRUTH | {"change_day": day})
        assert basic_reproduction_number(system) == pytest.approx(TRUTH[name])


def test_the_imports_the_share_admitted_and_the_delay_are_what_their_names_say():
    imported = simulate(MODEL, method="ode", parameters=NO_SPREAD, days=60)
    assert imported.importation.sum() == pytest.approx(VALUES["imports"], rel=1e-3)
    assert imported.admission.sum() == pytest.approx(0, abs=1e-6)
    run = simulate(MODEL, method="ode", parameters=NO_SPREAD | {"imports": 0}, initial={"E": 1000})
    assert run.admission.sum() == pytest.approx(1000 * VALUES["admitted"], rel=1e-3)
    onsets = run.onset + run.silent_onset
    onset, admission = (np.average(run.time, weights=one) for one in (onsets, run.admission))
    assert admission - onset == pytest.approx(VALUES["delay"], rel=0.01)


def test_the_imports_follow_the_early_cases_and_no_later_ones(data_dir, tmp_path):
    """Each county of the generated files has the same number of cases."""
    weights = import_weights(data_dir).import_weight
    by_county = (weights * RESIDENTS).groupby([code[:2] for code in CODES]).sum()
    assert np.allclose(by_county, RESIDENTS.sum() / 11)
    for one in FILES:
        (tmp_path / one.name).write_text((data_dir / one.name).read_text())
    cases = pd.read_csv(data_dir / CASES.name)
    cases.loc[(cases.date > "2020-03-12") & (cases.location_code == "county03"), "n"] = 9999
    cases.to_csv(tmp_path / CASES.name, index=False)
    assert import_weights(tmp_path).import_weight.equals(weights)


def test_the_matrix_keeps_its_commuters_and_gains_all_other_residents(data_dir):
    counts = whole_population(data_dir).counts
    assert (counts.sum(axis=1) == RESIDENTS).all() and (counts[1:, 0] == 10).all()


@needs_real_data
def test_the_real_files_are_the_published_ones_and_are_read():
    assert all(file.state(REAL_DATA) == file.sha256 for file in FHI_FILES)
    assert whole_population(REAL_DATA).counts.sum() == VALUES["population"]
    by_day = admissions(REAL_DATA).set_index("date").admissions
    assert (by_day.count(), by_day.max(), by_day.idxmax().date()) == (131, 60, date(2020, 3, 25))
    assert set(county_cases(REAL_DATA).code) == {code[:2] for code in CODES}


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        (ADMISSIONS, "n_hospital_main_cause", "n", "cannot read the daily hospital admissions"),
        (ADMISSIONS, "2020-03-01", "March", "cannot read the daily hospital admissions"),
        (ADMISSIONS, "nation,", "county,", "does not hold the daily hospital admissions"),
        (POPULATIONS, "municip0301", "municip0302", "does not list Norway's 356 towns"),
        (POPULATIONS, ",700\n", ",7\n", "Eigersund has fewer people than commuters"),
    ],
)
def test_a_damaged_file_is_named(data_dir, tmp_path, file, old, new, cause):
    for one in FILES:
        text = (data_dir / one.name).read_text()
        (tmp_path / one.name).write_text(text.replace(old, new) if one is file else text)
    with pytest.raises(InputError, match=f"{cause}.*fetch_data") as error:
        (admissions if file is ADMISSIONS else whole_population)(tmp_path)
    assert file.name in str(error.value)


def test_without_its_files_the_study_stops_before_any_job(tmp_path):
    code, output = snakemake(tmp_path, "calibrations", "--configfile", CONFIG)
    assert code != 0 and "fetch_data" in output and "Traceback" not in output
    assert all(file.name in output for file in FILES)
    assert not list(tmp_path.glob("results/**/*.*"))


def test_a_copy_with_other_data_or_another_schedule_is_an_ordinary_calibration():
    assert is_the_study(calibrations())
    assert is_the_study(calibrations(norway_2020={"parameters": {"latent": 2}}))
    assert not is_the_study(calibrations(norway_2020={"data": "mine.csv"}))
    assert not is_the_study(calibrations(norway_2020={"schedule": [{"day": 24, "drifting": 1}]}))


def test_each_forecast_sees_nothing_of_its_four_weeks(data_dir):
    settings = calibrations()
    problems = [problem_of(settings[name], data_dir)[0] for name in origins(settings)]
    last_days = [one.data.moment(one.data.end) for one in problems]
    assert last_days == ["2020-03-24", "2020-03-31", "2020-04-14", "2020-04-30"]
    assert origins(settings)[1] == APRIL and {len(one.withheld) for one in problems} == {28}


def test_the_counties_shares_add_up_their_towns(data_dir):
    infected = np.zeros((1, len(CODES)))
    infected[0, [CODES.index(code) for code in ("0301", "4601", "4602")]] = 2, 1, 5
    table = runs.counties(infected, RESIDENTS, county_cases(data_dir)).set_index("code")
    assert table["median"][lambda share: share > 0].to_dict() == {"03": 0.25, "46": 0.75}
    assert table.people["03"] == RESIDENTS[0] / RESIDENTS.sum()
    assert np.allclose(table.reported, 1 / 11)


def test_the_study_finds_a_generated_epidemic_and_reports_it(data_dir, tmp_path):
    """The fits are made here, which spares the start of a job for each round."""
    small = {"budget": 800, "effective_draws": 50, "dt": 0.5, "parameters": PEOPLE | {"size": 20}}
    config = yaml.safe_load(CONFIG.read_text()) | {"data_dir": str(data_dir)}
    config["calibrations"] = {name: config["calibrations"][name] | small for name in (NAME, APRIL)}
    (tmp_path / "small.json").write_text(json.dumps(config, default=str))
    for name, settings in valid_config(config).calibrations.items():
        folder, problem = (
            tmp_path / "results/calibrations" / name,
            problem_of(settings, data_dir)[0],
        )
        posterior = sample(problem, settings.control(1), 1, lambda *_: None)
        assert posterior.converged, posterior.warnings
        folder.mkdir(parents=True)
        posterior.save(folder / "posterior.parquet")
        (folder / "status.json").write_text(json.dumps(status_of(posterior)))

    rules = ["forecast_calibration", "replay_norway_2020", "draw_norway_2020", "report_calibration"]
    report = f"reports/calibrations/{NAME}/report.html"
    code, output = snakemake(
        tmp_path, report, "--allowed-rules", *rules, "--configfile", "small.json"
    )
    assert code == 0, output

    folder = tmp_path / "results/calibrations" / NAME / "study"
    tables = Tables({path.stem: path for path in folder.iterdir()})
    estimates = tables["estimates"].set_index("parameter")
    for name, true in TRUTH.items():
        assert estimates.low[name] < true < estimates.high[name]
    assert estimates.high["R_after"] < 1.2 < estimates.low["R_before"]

    curves = tables["timing"].pivot(index="date", columns="shift", values="high_95")
    assert curves[:"2020-02-23"].nunique(axis=1).max() == 1
    assert (curves[0] == curves[7])[:"2020-03-01"].all()
    ratios = tables["timing_totals"].query("outcome == 'ratio'").set_index("shift")
    assert ratios.high_50[-7] < 1 < ratios.low_50[7]

    page = (tmp_path / report).read_text()
    assert all(f'id="picture-{figure}"' in page for figure in FIGURES)
    text = " ".join(re.sub("<[^>]*>", "", page).split())
    assert f"was {estimates['median']['R_before']:.1f} (" in text and "n/a" not in text
    assert all(words in text for words in ("is approximate", "leaves out", "an illustration"))
