"""A transposed contact matrix is refused wherever a user gives one."""

import re

import numpy as np
import pandas as pd
import pytest

from epipipe import calibrate, load_posterior, log_likelihood, simulate
from epipipe.errors import InputError
from epipipe.io.contacts import oriented_contacts, read_groups
from epipipe.pipeline.inputs import spec_of
from epipipe.pipeline.model_settings import WithModel
from epipipe.system.mistakes import checked_system
from support.inputs import INPUTS, refusal, run
from support.pipeline import REAL_DATA

GROUPS = {"young": 200_000, "adult": 600_000, "old": 100_000}
RIGHT = np.array([[12, 6, 0.5], [2, 8, 0.5], [1, 3, 2]])
MODEL = {
    "compartments": ["S", "I"],
    "parameters": {"beta": 0.02},
    "transitions": {"infection": "S -> I at beta * mixing(I)"},
    "observations": {"cases": "Poisson(infection)"},
    "priors": {"beta": "Uniform(0, 1)"},
}
DATA = pd.DataFrame({"time": [1, 2, 3], "cases": [2, 3, 4]})
NORWAY = REAL_DATA / "contacts"


def oriented(contacts, rows=None, groups=GROUPS):
    return oriented_contacts(contacts, groups, rows, "keyword")


def outbreak(groups, contacts, infected, days, **more):
    how = {"method": "ode", "parameters": {"beta": 0.02}, "initial": {"I": infected}, "days": days}
    return simulate("sir", groups=groups, contacts=contacts, by=[], **how, **more)


@pytest.mark.parametrize(
    "transposed",
    [
        INPUTS / "contacts_transposed.csv",
        RIGHT.T,
        RIGHT.T.tolist(),
        pd.DataFrame(RIGHT.T, list(GROUPS), list(GROUPS)).iloc[::-1],
    ],
    ids=["file", "array", "lists", "DataFrame"],
)
def test_the_option_settles_it_both_ways(transposed):
    with pytest.raises(InputError, match=r'contact_rows="contacts".*contact_rows="participants"'):
        outbreak(GROUPS, transposed, 10, 900)
    for rows, people in (("contacts", 752_314), ("participants", 773_035)):
        assert outbreak(GROUPS, transposed, 10, 900, contact_rows=rows).R.iloc[-1] == pytest.approx(
            people, 1e-5
        )


def test_labels_with_other_dashes_give_the_right_outbreak():
    groups, contacts = read_groups(INPUTS / "age_bands.csv"), INPUTS / "contacts_other_dashes.csv"
    assert outbreak(groups, contacts, 100, 100).infection.sum() == pytest.approx(715_378, 1e-5)


def test_a_rough_survey_runs_and_its_transpose_is_refused():
    survey = RIGHT * [[1, 1.3, 0.8], [0.9, 1, 1.2], [1.2, 0.7, 1]]
    assert np.array_equal(oriented(survey), survey)
    with pytest.raises(InputError, match="looks transposed"):
        oriented(survey.T)


@pytest.mark.parametrize("matrix", [RIGHT + RIGHT.T, np.eye(3), np.zeros((3, 3)), np.tri(3)])
def test_without_evidence_a_matrix_is_taken_as_it_stands(matrix):
    assert np.array_equal(oriented(matrix), matrix)


def test_a_group_without_people_hides_nothing():
    with pytest.raises(InputError, match="looks transposed"):
        oriented(RIGHT.T, groups=GROUPS | {"old": 0})


def test_only_the_setting_that_is_transposed_is_named():
    contacts = {"home": RIGHT, "park": np.ones((3, 3)), "work": 5 * RIGHT.T}
    with pytest.raises(InputError, match=r'give contact_rows={"work": "contacts"}\.'):
        oriented(contacts)
    assert np.array_equal(oriented(contacts, {"work": "contacts"})["work"], 5 * RIGHT)
    with pytest.raises(InputError, match=r"contacts\['work'\] looks transposed"):
        oriented(contacts, {"home": "participants"})


def test_one_transposed_setting_puts_an_unclear_one_in_doubt():
    contacts = {"home": RIGHT.T, "school": np.tri(3)}
    with pytest.raises(InputError, match=r"contacts\['school'\] may be transposed"):
        oriented(contacts, {"home": "contacts"})
    assert np.array_equal(oriented(contacts, "contacts")["school"], np.tri(3).T)


@pytest.mark.parametrize(
    ("contacts", "rows", "said"),
    [
        (RIGHT, "columns", "must be participants or contacts"),
        ({"home": RIGHT}, {"work": "contacts"}, "the setting work, which has no matrix"),
        (None, "contacts", "there is none"),
    ],
)
def test_a_bad_option_is_named(contacts, rows, said):
    with pytest.raises(InputError, match=f"contact_rows .*{said}"):
        oriented(contacts, rows)


def test_the_commands_name_their_flag(tmp_path):
    (tmp_path / "m.yaml").write_text(str(MODEL)), DATA.to_csv(tmp_path / "d.csv", index=False)
    files = "--groups ages.csv --contacts contacts_transposed.csv"
    fit = f"calibrate {tmp_path}/m.yaml {tmp_path}/d.csv -o {tmp_path}/out"
    for command in ("model sir", "simulate sir", fit):
        said = refusal(f"{command} {files}")
        assert re.search("--contact-rows contacts.*--contact-rows participants", said)
    right = run("model sir --groups ages.csv --contacts control_contacts.csv").stdout
    assert run(f"model sir {files} --contact-rows contacts").stdout == right
    by_setting = files.replace("contacts_", "all=contacts_") + " --contact-rows all=contacts"
    assert run(f"model sir {by_setting}").stdout == right


def test_a_calibration_is_checked_too():
    for function in (calibrate, log_likelihood):
        with pytest.raises(InputError, match="looks transposed"):
            function(MODEL, DATA, groups=GROUPS, contacts=RIGHT.T)


def test_what_a_config_has_settled_is_not_asked_again():
    case = {"model": MODEL, "groups": GROUPS, "contacts": RIGHT.T.tolist(), "initial": {"I": 9}}
    with pytest.raises(InputError, match='give contact_rows: "contacts"'):
        spec_of(WithModel(**case), None, "")
    for rows, matrix in (("contacts", RIGHT), ("participants", RIGHT.T)):
        system = checked_system(spec_of(WithModel(**case, contact_rows=rows), None, ""))
        assert np.array_equal(system.contacts[None], matrix)


def test_a_stored_posterior_keeps_its_matrix_whatever_it_looks_like(tmp_path):
    people = {"groups": GROUPS, "contacts": RIGHT.T, "initial": {"I": 9}}
    calibrate(MODEL, DATA, **people, contact_rows="participants").save(tmp_path / "fit.parquet")
    loaded = load_posterior(tmp_path / "fit.parquet").problem
    assert np.array_equal(loaded.system.contacts[None], RIGHT.T)


@pytest.mark.skipif(not NORWAY.is_dir(), reason="it cannot be committed")
@pytest.mark.parametrize("oldest", ["left out", "merged"])
def test_norways_matrices_run_and_their_transposes_are_refused(oldest):
    sizes = pd.Series(read_groups(NORWAY / "norway_population.csv"))
    sizes.iloc[15] += sizes.iloc[16:].sum() * (oldest == "merged")
    groups, names = sizes[:16].to_dict(), ("all", "home", "school", "work", "other")
    frames = {name: pd.read_csv(NORWAY / f"norway_{name}.csv", index_col=0) for name in names}
    for frame in frames.values():
        assert np.array_equal(oriented(frame, groups=groups), frame)
    whole = frames.pop("all")
    assert list(oriented(frames, groups=groups)) == list(frames)
    with pytest.raises(InputError, match="looks transposed"):
        oriented(whole.T, groups=groups)
    with pytest.raises(
        InputError, match=r'give contact_rows={"home.*school.*work.*other.*If a row'
    ):
        oriented({name: frame.T for name, frame in frames.items()}, groups=groups)
