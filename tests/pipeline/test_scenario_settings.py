import pytest
import yaml

from epipipe.config import validate_scenarios
from epipipe.datasets.municipalities import municipalities
from epipipe.pipeline.scenarios.plan import comparisons, plan_cases
from support.inputs import INPUTS
from support.pipeline import ROOT, valid_config

BASE = {"matrix": str(ROOT / "docs/commuters.csv"), "exposed": {"Oslo": 5}}
CHANGE = [{"day": 30, "r_s": 0.5}]


def planned(**scenario):
    return plan_cases(valid_config({"scenarios": {"a": BASE | scenario}}).scenarios, "nowhere", 100)


def test_the_example_compares_isolation_home_office_and_both():
    example = yaml.safe_load((ROOT / "config/scenarios.yaml").read_text())["scenarios"]
    cases = plan_cases(scenarios := validate_scenarios(example), "nowhere", 100)
    measures = [([change.day for change in one.case.schedule], one.case.travel) for one in cases]
    assert measures == [([], 1), ([30], 1), ([], 0.1), ([30], 0.1)]
    assert all(len(one.checked.source.matrix.names) == 356 for one in cases)
    assert comparisons(scenarios) == {"compared": list(example)}


def test_a_grid_makes_every_combination():
    grid = {"schedule[0].day": [10, "20"], "exposed.Oslo": [1, 2], "beta": ["1e-1"]}
    cases = planned(schedule=CHANGE, grid=grid)
    found = [
        (float(one.case.schedule[0].day), one.case.exposed["Oslo"], one.case.beta) for one in cases
    ]
    assert found == [(10, 1, 0.1), (10, 2, 0.1), (20, 1, 0.1), (20, 2, 0.1)]
    assert cases[2].label == "schedule[0].day = 20, exposed.Oslo = 1, beta = 0.1"


def test_a_grid_may_hold_the_required_keys():
    grid = {"matrix": ["a.csv", "b.csv"], "exposed": [{0: 1}]}
    scenarios = valid_config({"scenarios": {"a": {"grid": grid}}}).scenarios
    assert [case.matrix for _, case in scenarios["a"].cases()] == ["a.csv", "b.csv"]


@pytest.mark.parametrize("place", [lambda keys: keys, lambda keys: {"read": keys}])
def test_a_population_is_read_and_recorded(place):
    towns = {"population": str(INPUTS / "flows_only_population.csv")}
    (one,) = planned(matrix=str(INPUTS / "flows_only.csv"), exposed={"Alvik": 1}, **place(towns))
    assert one.checked.source.matrix.counts.sum() == 162_000
    assert len({file["sha256"] for file in one.checked.source.metadata().values()}) == 2


def test_a_population_completes_the_exams_matrix(tmp_path):
    codes = [label.split()[0] for label in municipalities().labels]
    (tmp_path / "towns.csv").write_text("".join(f"municip{code},1000000\n" for code in codes))
    (one,) = planned(matrix="norway", population=str(tmp_path / "towns.csv"))
    assert set(one.checked.source.matrix.counts.sum(axis=1)) == {1_000_000}


def test_a_grid_may_choose_rows():
    read, grid = {"where": {"sex": "Men"}}, {"read.where.sex": ["Men", "Women"]}
    cases = planned(matrix=str(INPUTS / "both_sexes.csv"), exposed={0: 1}, read=read, grid=grid)
    assert [one.checked.source.matrix.counts.sum() for one in cases] == [35_700, 32_500]


def test_a_new_value_moves_no_case_to_another_folder():
    before = planned(grid={"travel": [1, 0.5], "immune": [0]})
    after = planned(grid={"immune": [0], "travel": [0.1, 0.5, 1]})
    assert {one.name: one.case for one in before}.items() < {
        one.name: one.case for one in after
    }.items()


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"imune": 0.1}, "a.imune = 0.1: unknown key; did you mean immune"),
        ({"immune": 30}, "a.immune = 30: should be less than or equal to 1"),
        ({"exposed": None}, "a.exposed = …: is missing; only a scenario with a model"),
        ({"schedule": [{"day": 3, "move": "S -> R", "people": 9}]}, "a.schedule .* add `model: s"),
        ({"schedule": [{"day": 3, "r_s": -1}]}, r"a: schedule\[0\]: r_s should be"),
        ({"exposed": {False: 5}}, "a: exposed: YAML reads a name as False; put it in quotes"),
        ({"schedule": CHANGE[0]}, "a.schedule = .*: should be a list"),
        ({"schedule": [{"day": 3}]}, r"a: schedule\[0\] must have a day, and a parameter"),
        ({"schedule": [{"day": 3, "rs": 1}]}, r"a: schedule\[0\]: rs .* did you mean r_s"),
        (yaml.safe_load("schedule: [{day: 3, beta: 0,2}]"), "a.schedule.* decimals with a point"),
        (yaml.safe_load("exposed: {Oslo:5}"), "a: exposed: Oslo:5 needs a space after the colon"),
        ({"read": {"decimal": ","}}, "a.read.decimal = ,: should be one of point, comma"),
        ({"read": {"at-home": "x"}}, "a.read.at-home = x: unknown key; did you mean at_home"),
        ({"read": {"column": {"from": "x"}}}, "a.read = .*: column has no role 'from'"),
        ({"read": {"column": {"count": "x"}}}, "a: .* has no column 'x'"),
        ({"population": "x", "read": {"population": "y"}}, "a.population = x: is given under read"),
        ({"grid": {"betta": [1]}}, "a.grid.betta = 1: unknown key; did you mean beta"),
        ({"grid": {"beta": [1, -1], "dt": [0.1]}}, "a.grid.beta = -1: should be greater"),
        ({"grid": {"beta": [1, 1.0]}}, "a.grid.beta = .*: has a value twice"),
        ({"grid": {"beta": 1}}, "a.grid.beta = 1: should be a list"),
        ({"grid": {"schedule.0.day": [1]}}, "a.grid.schedule.0.day = 1: names nothing"),
        ({"grid": {"days": [*range(1, 41)], "runs": [*range(1, 41)]}}, "a.grid = .* 1,600 cases"),
        ({"matrix": "absent.csv"}, "a: cannot read absent.csv"),
        ({"exposed": {"Olso": 5}}, "a: exposed: there is no town 'Olso'; did you mean"),
        (yaml.safe_load("exposed: {0301: 5}"), 'a: YAML reads 0301 as 193; write "0301"'),
        ({"grid": {"exposed.Oslo": [5, 10**6]}}, r"a \(exposed.Oslo = 1000000\): .* only 300,000"),
        ({"runs": 10**12}, "a: .* GB of memory.*reduce the runs"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_named_before_any_job(scenario, message):
    with pytest.raises(ValueError, match=f"scenarios.{message}"):
        [one.checked for one in planned(**scenario)]


@pytest.mark.parametrize("names", [["../up"], ["a.b"], ["{x}"], ["Twin", "twin"]])
def test_a_name_must_make_a_folder_of_its_own(names):
    with pytest.raises(ValueError, match="name"):
        valid_config({"scenarios": dict.fromkeys(names, BASE)})
