"""The arguments of `simulate`, as someone who makes mistakes gives them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epipipe import simulate
from epipipe.errors import InputError
from support.systems import system_of

MODEL = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"beta": 0.3, "gamma": 0.1},
    "transitions": {
        "infection": "S -> I at beta * mixing(I, school)",
        "recovery": "I -> R at gamma",
    },
    "initial": {"S": 990, "I": 10},
}
GROUPS = {"groups": {"young": 600, "old": 400}}
TOWNS = {"matrix": [[900, 100], [50, 450]]}


def on_day_5(**change):
    return {"schedule": [{"day": 1, "beta": 0.3}, {"day": 5} | change]}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"method": "gillespie"}, "should be 'binomial', 'exact', 'ode'"),
        ({"method": "exact"} | TOWNS, "use binomial or ode"),
        ({"days": -1}, "days should be"),
        ({"days": 1e15}, "reduce the days"),
        ({"dt": 0.3}, "dt must divide every"),
        ({"dt": 1} | TOWNS, "dt should divide half a day"),
        ({"every": 200}, "does not fit days"),
        ({"runs": 0}, "runs should be greater than or equal to 1"),
        ({"parameters": {"Beta": 1}}, "no parameter Beta; did you mean beta?"),
        ({"parameters": [0.3]}, "must map names to values"),
        ({"parameters": {"beta": float("nan")}}, "beta should be a finite number"),
        ({"parameters": {"beta": "0,3"}}, "decimals with a point"),
        ({"parameters": {"beta": [1, 2]}}, "there are no groups"),
        ({"parameters": {"beta": [1, 2, 3]}} | GROUPS, "3 values, but there are 2 groups"),
        ({"parameters": {"gamma": -1}}, "the rate of recovery is -1"),
        ({"initial": {"i": 5}}, "no compartment i; did you mean I?"),
        ({"initial": [990, 10, 0]}, "must map compartments to people"),
        ({"initial": {"I": -5}}, "initial I should be"),
        ({"initial": {"I": "0.01 * N"}}, "N is no parameter"),
        ({"initial": {"I": {"Oslo": 5}}}, "names towns or groups, but there are none"),
        ({"initial": {"S": 1e13}}, "the limit is"),
        ({"initial": {"S": 5}} | GROUPS, "leave it out of initial"),
        ({"initial": {"I": {"yong": 5}}} | GROUPS, "did you mean young?"),
        ({"initial": {"I": {"old": 401}}} | GROUPS, "only 400 people"),
        ({"initial": {"I": {2: 5}}} | TOWNS, "the towns are 0 to 1"),
        (
            {"initial": {"I": {1: 451}}} | TOWNS,
            "only 450 people in S live in town 1 and work there",
        ),
        ({"groups": ["young", "old"]}, "names to people"),
        ({"groups": {"young": 0.6, "old": 0.4}}, "without a matrix, groups counts people"),
        ({"groups": {"young": -1}}, "groups['young'] should be"),
        ({"contacts": [[1]]}, "contacts needs groups"),
        ({"contacts": np.eye(2)} | GROUPS, "a matrix for each setting"),
        ({"contacts": {"schol": np.eye(2)}} | GROUPS, "did you mean schol?"),
        ({"contacts": {"school": np.eye(3)}} | GROUPS, "each of the 2 groups"),
        ({"contacts": {"school": [[1, 2], [3]]}} | GROUPS, "rows of one length"),
        ({"contacts": {"school": [[1, -2], [3, 4]]}} | GROUPS, "contacts['school'][0, 1]"),
        ({"contacts": {"school": "missing.csv"}} | GROUPS, "cannot read missing.csv"),
        ({"commuting_groups": ["old"]} | GROUPS, "needs both a matrix and groups"),
        ({"commuting_groups": ["adults"]} | GROUPS | TOWNS, "there are young, old"),
        ({"commuting_groups": []} | GROUPS | TOWNS, "List more groups"),
        ({"by": "town"}, "there are no towns"),
        ({"by": "age"} | GROUPS, "should be 'town' or 'group'"),
        ({"observe": True}, "no observations"),
        ({"schedule": {"day": 5, "beta": 0}}, "schedule must be a list"),
        ({"schedule": [{"beta": 0}]}, "must have a day"),
        (on_day_5(), "schedule[1] must have a day, and a parameter"),
        (on_day_5(bta=0), "did you mean beta?"),
        (on_day_5(travel=0.5), "there is no matrix"),
        (on_day_5(travel=2) | TOWNS, "travel should be less than or equal to 1"),
        (on_day_5(beta=0, towns=[7]) | TOWNS, "the towns are 0 to 1"),
        (on_day_5(beta=0, groups=["old"]) | GROUPS, "give a list"),
        (on_day_5(move="S -> R"), "move needs people"),
        (on_day_5(move="S to R", people=5), "the form S -> V"),
        (on_day_5(move="S -> V", people=5), "V is no compartment"),
    ],
)
@pytest.mark.filterwarnings("ignore:Nobody is in")
def test_a_mistake_is_named(arguments, said):
    with pytest.raises(InputError) as raised:
        simulate(MODEL, **arguments)
    assert said in str(raised.value)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (GROUPS | {"initial": {"I": 0}}, "Nobody is in I at the start"),
        ({"dt": 1}, "Leave out dt"),
    ],
)
def test_a_likely_mistake_gets_a_warning(arguments, said):
    with pytest.warns(UserWarning, match=said):
        simulate(MODEL, days=3, **arguments)


def test_a_data_frame_of_contacts_is_matched_by_name():
    frame = pd.DataFrame([[3, 4], [1, 2]], index=["old", "young"], columns=["young", "old"])
    system = system_of(MODEL, contacts={"school": frame}, **GROUPS)
    assert system.contacts["school"].tolist() == [[1, 2], [3, 4]]


WORDS = ["S", "I", "beta", "young", "old", "day", "towns", "travel", "move", "people", "groups"]
PLAIN = st.sampled_from([*WORDS, "school", "S -> R", "town", "", None, True, b"1", 0, 1, 0.5, -1])
PLAIN |= st.sampled_from([1e300, 1e-300, 10**400, float("inf"), float("nan"), (0, "old")])
ANYTHING = st.recursive(
    PLAIN, lambda inner: st.lists(inner) | st.dictionaries(PLAIN, inner), max_leaves=6
)
ARGUMENTS = "method parameters initial days dt every matrix groups contacts commuting_groups by"
PLACES = [lambda value, name=name: {name: value} for name in [*ARGUMENTS.split(), "schedule"]]
PLACES += [lambda value, key=key: on_day_5(**{"beta": 0, key: value}) for key in WORDS[2:]]
PLACES += [
    lambda value: {"parameters": {"beta": value}},
    lambda value: {"initial": {"I": value}},
    lambda value: {"groups": {"young": value, "old": 1}},
    lambda value: {"contacts": {"school": value}},
    lambda value: on_day_5(move="S -> R", people=value),
    lambda value: on_day_5(move="S -> R", people=1, groups=value),
]


@given(st.sampled_from([{}, GROUPS, TOWNS, GROUPS | TOWNS]), st.sampled_from(PLACES), ANYTHING)
def test_no_argument_gives_a_traceback(people, place, value):
    try:
        system = system_of(MODEL, **people | place(value))
        system.require_feasible(1, 1)
    except InputError:
        return
    assert system.start.min() >= 0 and system.timeline().phases()[0].start == 0
