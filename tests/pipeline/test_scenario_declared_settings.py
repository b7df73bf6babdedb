"""The settings of scenarios with a declared model, and what shows while their jobs are planned."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from epipipe.config import validate_scenarios
from epipipe.pipeline.scenarios.plan import comparisons, figure_files, summary_files
from epipipe.pipeline.scenarios.prepared import prepare
from support.pipeline import ROOT, snakemake, valid_config
from support.scenarios import plan

TOWNS = {"matrix": str(ROOT / "docs/commuters.csv"), "exposed": {"Oslo": 5}}
SIR, AGES = {"model": "sir"}, {"groups": {"young": 600, "old": 400}}
DECAY = {"compartments": ["A", "B"], "transitions": {"decay": "A -> B at 1"}, "initial": {"A": 9}}


def prepared(**scenario):
    (one,) = plan({"a": scenario})
    return prepare(one.case, "nowhere")


@pytest.mark.parametrize(
    "keys", [AGES, {"outputs": "I"}, {"parameters": {"r_a": 0}}, {"grid": {"parameters.r_a": [0]}}]
)
def test_a_new_key_without_a_model_means_seiiar_and_keeps_its_keys(keys):
    system = prepared(**TOWNS, **keys, beta=0.3, immune=0.25).system
    people = system.population.cells.size.sum()
    assert system.model.compartments == ("S", "E", "I", "Ia", "R")
    assert system.values["beta"].item() == 0.3
    assert list(system.start.sum(axis=1)) == [people * 0.75 - 5, 5, 0, 0, people * 0.25]


def test_a_released_scenario_has_the_files_that_it_had():
    cases = plan(raw := {"a": TOWNS})
    assert cases[0].case.is_shorthand
    assert [Path(path).name for path in summary_files(cases).values()] == [
        *("summary.parquet", "towns.parquet", "curves.parquet", "summary.csv", "towns.csv")
    ]
    figures = figure_files(comparisons(validate_scenarios(raw)), cases)
    stems = {"compared_curves", "compared_outcomes", "compared_towns"}
    assert {Path(path).stem for path in figures} == stems


def test_exposed_seeds_the_first_infected_compartment_and_travel_scales_the_commuters():
    def commuters(system):
        cells = system.population.cells
        return cells.size[cells.home != cells.work].sum()

    full, half = (prepared(**TOWNS, **SIR, travel=travel).system for travel in (1, 0.5))
    assert list(half.start.sum(axis=1)[1:]) == [5, 0]
    assert commuters(half) == commuters(full) / 2 > 0
    assert np.array_equal(half.population.residents, full.population.residents)


def test_the_default_outputs_are_the_infected_or_else_all_compartments_and_the_transitions():
    assert prepared(model="seir").outputs == ("E", "I", "infection", "onset", "recovery")
    assert prepared(model=DECAY).outputs == ("A", "B", "decay")


def test_a_grid_reaches_the_new_keys():
    grid = {"model": ["sir", DECAY], "parameters.beta": [[1, 2], 3], "schedule.0.travel": [0, 1]}
    cases = plan({"a": TOWNS | {"schedule": [{"day": 3}], "grid": grid}})
    first, last = cases[0].case, cases[-1].case
    assert (first.model, first.parameters, first.schedule[0].travel) == ("sir", {"beta": [1, 2]}, 0)
    assert (last.model, last.parameters, last.schedule[0].travel) == (DECAY, {"beta": 3}, 1)
    assert cases[0].label == "model = no. 1, parameters.beta = [1, 2], schedule.0.travel = 0"
    assert len({one.name for one in cases}) == 8


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"modle": "sir"}, "a.modle = sir: unknown key; did you mean model"),
        (SIR | {"output": ["I"]}, "a.output = .*: unknown key; did you mean outputs"),
        ({"model": 3}, "a.model = 3: should be a file, a built-in name"),
        ({"model": "absent.yaml"}, "a: cannot read 'absent.yaml': .* or one of sir"),
        ({"model": DECAY | {"dead": ["C"]}}, "a: the model: dead: .*C"),
        (SIR | {"beta": 0.3}, r"a.beta = 0.3: .* use parameters: \{beta: 0.3\}"),
        (SIR | {"immune": 0.3}, "a.immune = 0.3: .* use initial"),
        (SIR | {"grid": {"beta": [1]}}, "a.grid.beta = 1: .* parameters.beta in a grid"),
        ({"beta": 1, "grid": {"model": ["sir"]}}, "a.grid.model = sir: beta is a key of the"),
        ({"beta": 1, "parameters": {"beta": 2}}, "a.beta = 1.0: is given under parameters too"),
        (SIR | {"grid": {"parameters.bta": [1]}}, r"a \(parameters.bta = 1\): .*did you mean beta"),
        (SIR | {"outputs": ["infektion"]}, "a: outputs: infektion .*did you mean infection"),
        (SIR | {"outputs": []}, "a.outputs = .*at least 1"),
        (SIR | {"travel": 0.5}, "a.travel = 0.5: needs a matrix"),
        (SIR | {"dt": 0.3}, "a.dt = 0.3: should divide a day"),
        (SIR | TOWNS | {"method": "exact"}, "a: the method exact cannot take a matrix"),
        (SIR | {"by": "town"}, "a: by names town, but there are no towns"),
        (SIR | {"exposed": 1, "initial": {"I": 1}}, "a: exposed and initial both give I"),
        ({"model": DECAY, "exposed": 1}, "a: exposed needs a model that lists its infected"),
        (SIR | {"schedule": [{"day": 3, "bta": 1}]}, r"a: schedule\[0\]: bta .*did you mean beta"),
        (SIR | {"schedule": [{"beta": 1}]}, r"a.schedule\[0\].day is missing"),
        (SIR | {"schedule": [3]}, r"a.schedule\[0\] = 3: should be a section with day"),
        (SIR | {"schedule": [{"day": 1, 2: None}]}, r"a.schedule\[0\] .* decimals with a point"),
        ({"groups": ["young"]}, "a.groups = .*: should be a file, or names with people"),
        ({"groups": "absent.csv"}, "a: cannot read absent.csv"),
        (yaml.safe_load("groups: {no: 5}"), "a: groups: YAML reads a name as False"),
        (AGES | {"contacts": [[1]]}, "a: contacts must have a row and a column for each of the 2"),
        (AGES | {"contacts": {"home": "absent.csv"}}, "a: cannot read absent.csv"),
        (SIR | TOWNS | yaml.safe_load("initial: {R: {0301: 5}}"), "a: YAML reads 0301 as 193"),
        (SIR | {"runs": 10**12}, "a: .* GB of memory.*reduce the runs"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named_before_any_job(scenario, message):
    with pytest.raises(ValueError, match=f"scenarios.{message}"):
        valid_config({"scenarios": {"a": scenario}})
        [one.checked for one in plan({"a": scenario})]


@pytest.fixture
def with_files(tmp_path):
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(DECAY))
    (tmp_path / "groups.csv").write_text("group,people\nyoung,60\nold,40\n")
    (tmp_path / "home.csv").write_text("1,2\n2,4\n")
    base = {"method": "ode", "days": 2, "groups": AGES["groups"]}
    scenarios = {
        "model": base | {"model": "model.yaml"},
        "groups": base | {"model": DECAY, "groups": "groups.csv"},
        "contacts": base | SIR | {"contacts": {"home": "home.csv"}},
    }
    (tmp_path / "epipipe.yaml").write_text(yaml.safe_dump({"scenarios": scenarios}))
    return tmp_path


def test_planning_does_without_numba(with_files):
    code = """
import sys, yaml
from epipipe.pipeline.scenarios.plan import plan_cases
from epipipe.config import validate_scenarios
scenarios = validate_scenarios(yaml.safe_load(open("epipipe.yaml"))["scenarios"])
print(*(file for one in plan_cases(scenarios, "", 9) for file in one.checked.files), *sys.modules)
"""
    words = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=with_files).split()
    assert words[:3] == ["home.csv", "groups.csv", "model.yaml"] and "numba" not in words


def test_an_edited_file_reruns_its_own_case(with_files):
    names = ("model", "groups", "contacts")
    targets = {name: f"results/scenarios/{name}/only/curves.parquet" for name in names}

    def rerun():
        code, printed = snakemake(with_files, *targets.values(), "-n", "--quiet", "host")
        assert code == 0, printed
        return {name for name in names if f"case={name}/only" in printed}

    code, printed = snakemake(with_files, *targets.values())
    assert code == 0, printed
    (with_files / "model.yaml").write_text(yaml.safe_dump(DECAY | {"dead": ["B"]}))
    assert rerun() == {"model"}
    (with_files / "model.yaml").write_text(yaml.safe_dump(DECAY))
    (with_files / "groups.csv").write_text("group,people\nyoung,60\nold,41\n")
    (with_files / "home.csv").write_text("1,2\n2,5\n")
    assert rerun() == {"groups", "contacts"}
