"""The study of Norway's spring of 2020, small and on generated data."""

import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import simulate
from epipipe.datasets.fhi import ADMISSIONS, FHI_FILES, POPULATIONS
from epipipe.datasets.norway_2020 import FILES, admissions, county_cases, whole_population
from epipipe.errors import InputError
from epipipe.inference.calibrate import sample
from epipipe.io.tables import Tables, TableWriter
from epipipe.pipeline.calibrations.jobs import problem_of, status_of
from epipipe.pipeline.norway_2020 import runs
from epipipe.pipeline.norway_2020.facts import step_bias, variant_labels
from epipipe.pipeline.norway_2020.plan import APRIL, NAME, is_the_study
from epipipe.system.reproduction import basic_reproduction_number
from support.fhi import CODES, CONFIG, PEOPLE, RESIDENTS, STUDY, TRUTH, write_files
from support.pipeline import REAL_DATA, needs_real_data, snakemake, valid_config
from support.systems import system_of

pytestmark = pytest.mark.filterwarnings("ignore:A step of")
MODEL, VALUES = STUDY["model"], STUDY["model"]["parameters"]
NO_SPREAD = {"R_before": 0, "imports": 0}


def calibrations(**changes):
    return valid_config(yaml.safe_load(CONFIG.read_text()), {"calibrations": changes}).calibrations


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("data"))


@pytest.mark.parametrize(("period", "name"), list(enumerate(["R_before", "R_after", "R_reopened"])))
def test_each_r_is_the_reproduction_number_of_its_period(period, name):
    system = system_of(MODEL, parameters=TRUTH | {"period": period})
    assert basic_reproduction_number(system) == pytest.approx(TRUTH[name])


def test_the_imports_the_share_admitted_and_the_delay_are_what_their_names_say():
    imported = simulate(MODEL, method="ode", parameters={"R_before": 0}, days=60)
    assert imported.importation.sum() == pytest.approx(VALUES["imports"], rel=1e-3)
    run = simulate(MODEL, method="ode", parameters=NO_SPREAD, initial={"E": 1000}, every=0.1)
    assert run.admission.sum() == pytest.approx(1000 * VALUES["admitted"])
    onset, admission = (np.average(run.time, weights=run[one]) for one in ("onset", "admission"))
    assert admission - onset == pytest.approx(VALUES["onset_to_admission"], rel=1e-3)


def test_the_stated_bias_of_the_step_is_that_of_the_simulation():
    dt, people = STUDY["dt"], 10**8
    run = simulate(MODEL, parameters=NO_SPREAD, initial={"E": people}, dt=dt, every=dt)
    days = (VALUES["r_P"] * run.P + run.I + VALUES["r_A"] * run.A).sum() * dt / people
    assert days / 4.7 - 1 == pytest.approx(step_bias(VALUES, dt), abs=5e-4)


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
    assert not is_the_study(calibrations(norway_2020={"schedule": [{"day": 24, "period": 1}]}))


def test_the_april_calibration_sees_nothing_of_april(data_dir):
    problem, _ = problem_of(calibrations()[APRIL], data_dir)
    assert problem.data.moment(problem.data.end) == "2020-03-31"
    assert len(problem.withheld) == 28 and len(problem.spec.schedule) == 1


def test_each_variant_changes_what_its_label_says(data_dir):
    problem = problem_of(calibrations()[NAME], data_dir)[0]

    def traits(one):
        values = {name: value.item() for name, value in one.values_of(one.given_set).items()}
        return {*values.items(), *one.priors.names, *one.system.timeline().start[0]}

    changes = {name: traits(one) ^ traits(problem) for name, one in runs.variants(problem)}
    assert list(changes) == list(variant_labels(problem))
    assert changes == {
        "ode": set(),
        "later_change": {24, 27},
        "fixed_imports": {"imports"},
        "like_fhi": {24, 27, "imports"},
        "later_imports": {("import_peak", 19), ("import_peak", 22)},
        "shorter_delay": {("onset_to_admission", 9.66), ("onset_to_admission", 7.77)},
        "no_easing": {63, "R_reopened"},
    }


def test_the_counties_shares_add_up_their_towns(data_dir):
    infected = np.zeros((1, len(CODES)))
    infected[0, [CODES.index(code) for code in ("0301", "4601", "4602")]] = 2, 1, 5
    table = runs.counties(infected, RESIDENTS, county_cases(data_dir)).set_index("code")
    assert table["median"][lambda share: share > 0].to_dict() == {"03": 0.25, "46": 0.75}
    assert table.people["03"] == RESIDENTS[0] / RESIDENTS.sum()
    assert np.allclose(table.reported, 1 / 11)


def test_the_study_finds_a_generated_epidemic_and_reports_it(data_dir, tmp_path):
    """The fits are made here, which spares the start of a job for each round and variant."""
    small = {"budget": 800, "effective_draws": 50, "dt": 0.5, "parameters": PEOPLE}
    small = {NAME: small, APRIL: small}
    (tmp_path / "small.json").write_text(
        json.dumps({"data_dir": str(data_dir), "calibrations": small})
    )
    for name, settings in calibrations(**small).items():
        folder, problem = (
            tmp_path / "results/calibrations" / name,
            problem_of(settings, data_dir)[0],
        )
        posterior = sample(problem, settings.control(1), 1, lambda *_: None)
        assert posterior.converged, posterior.warnings
        folder.mkdir(parents=True)
        posterior.save(folder / "posterior.parquet")
        (folder / "status.json").write_text(json.dumps(status_of(posterior)))

    folder = tmp_path / "results/calibrations" / NAME / "study"
    variants = dict(runs.variants(problem_of(calibrations(**small)[NAME], data_dir)[0]))
    ode = runs.fitted(variants["fixed_imports"], seed=1)
    with TableWriter(
        {"all": folder / "sensitivity.parquet"}, parameters={}, seed=1, sources={}
    ) as out:
        out.append("all", pd.concat(ode.assign(variant=name) for name in variants))
    config = "--configfile", CONFIG, "small.json"
    accepted = str(folder.relative_to(tmp_path) / "sensitivity.parquet")  # or it would be stale
    assert snakemake(tmp_path, accepted, "--touch", *config)[0] == 0
    rules = ["forecast_calibration", "replay_norway_2020", "draw_norway_2020", "report_calibration"]
    report = f"reports/calibrations/{NAME}/report.html"
    code, output = snakemake(tmp_path, report, "--allowed-rules", *rules, *config)
    assert code == 0, output

    tables = Tables({path.stem: path for path in folder.iterdir()})
    estimates = tables["estimates"].set_index("parameter")
    for name, true in TRUTH.items():
        # The fitted model's long step makes each person infect more than its R says.
        true /= 1 + step_bias(VALUES, 0.5) * name.startswith("R_")
        assert estimates.low[name] < true < estimates.high[name]
    assert estimates.high["R_after"] < 1
    assert ode.low[1] < TRUTH["R_after"] < ode.high[1] < 1

    curves = tables["timing"].pivot(index="date", columns="shift", values="high_95")
    assert curves[:"2020-03-05"].nunique(axis=1).max() == 1
    assert (curves[0] == curves[7])[:"2020-03-12"].all()
    ratios = tables["timing_totals"].query("outcome == 'ratio'").set_index("shift")
    assert ratios.high_95[-7] < 1 < ratios.low_95[7]

    page = (tmp_path / report).read_text()
    for figure in ("spring", "reproduction_numbers", "april", "lockdown_timing", "county_check"):
        assert f'id="picture-{figure}"' in page
    text = " ".join(re.sub("<[^>]*>", "", page).split())
    assert f"was {estimates['median']['R_before']:.1f} (" in text and "n/a" not in text
    assert all(words in text for words in ("is approximate", "leaves out", "an illustration"))
