"""Input that could be taken in a way that was not meant: it is computed right, or refused."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from epipipe import load_model, log_likelihood, simulate, simulate_commuter
from epipipe.system.matrix import occupied_cells, scale_travel, scaled_flows
from support.inputs import INPUTS, run
from support.outbreak_models import SIR as REPORTED

SIR = {"infection": "S -> I at 0.25 * mixing(I)", "recovery": "I -> R at 0.1"}
LATENT = "S -> L at 0.25 * mixing(I)"
GROUPS = {"a": 50_000, "b": 50_000}


def model(compartments, infected, initial=None, **transitions):
    sections = {"compartments": compartments.split(), "infected": infected.split()}
    return sections | {"transitions": transitions, "initial": initial or {}}


def printed_r0(arguments, folder=INPUTS):
    return float(re.search(r"^R0 = ([\d.]+)", run(f"model {arguments}", folder).stdout, re.M)[1])


@pytest.mark.parametrize(
    ("arguments", "r0"),
    [
        ("latent_not_listed.yaml", 2.5),
        ("relapse.yaml --set beta=0.05", 1.875),
        ("reinfection.yaml", 2.5),
        ("density.yaml --initial S=763", 3.815),
        ("latent0.yaml", 2.5),
    ],
)
def test_r0_of_a_file(arguments, r0):
    assert printed_r0(arguments) == r0


R0_OF = {
    "infectious and not listed": (
        model(
            *("S E I A R", "E I"),
            infection="S -> E at 0.25 * mixing(I + A)",
            onset="E -> I at 0.1",
            silent="E -> A at 0.3",
            recovery="I -> R at 0.1",
            clearing="A -> R at 0.1",
        ),
        2.5,
    ),
    "only the latent are listed": (
        model("S E I R", "E", **SIR | {"infection": "S -> E at 0.25 * I / N", "o": "E -> I at 1"}),
        2.5,
    ),
    "waning and imports": (
        model("S I R", "I", {"S": 1e5}, **SIR, waning="R -> S at 0.01", visit="S -> I at 1e-6"),
        2.5,
    ),
    "reinfection, waning and vaccination": (
        model(
            *("S I R", "I", {"S": 400, "R": 600}),
            **SIR,
            again="R -> I at 0.02 * mixing(I)",
            waning="R -> S at 0.01",
            vaccination="S -> R at 0.01",
        ),
        2.5,
    ),
    "partial immunity after waning": (
        model(
            *("S I R P", "I", {"S": 400, "P": 600}),
            **SIR,
            waning="R -> P at 0.01",
            again="P -> I at 0.02 * mixing(I)",
        ),
        2.5,
    ),
    "two risk groups": (
        model(*("S L I R", "I", {"S": 250, "L": 750}), **SIR, low="L -> I at 0.05 * mixing(I)"),
        1.0,
    ),
    "immune hosts do not become vectors": (
        model(
            *("S I R U V", "I V", {"S": 100, "R": 900, "U": 4000}),
            bite="S -> I at 1e-4 * V",
            recovery="I -> R at 0.1",
            uptake="U -> V at 1e-4 * I",
            death="V -> U at 0.1",
        ),
        2.0,
    ),
    "the vectors are not listed": (
        model(
            *("S I R U L V", "I", {"S": 1000, "U": 4000}),
            bite="S -> I at 1e-4 * V",
            recovery="I -> R at 0.1",
            uptake="U -> L at 1e-4 * I",
            ripening="L -> V at 0.1",
            birth="-> U at 0.1 * V",
            death="V -> at 0.1",
        ),
        2.0,
    ),
    "the water is not listed, and holds no people": (
        model(
            *("S I R W", "I", {"S": 8000, "W": 10**6}),
            drinking="S -> I at 1e-4 * W",
            recovery="I -> R at 0.2",
            shedding="-> W at 0.5 * I",
            decay="W -> at 0.5",
        ),
        2.0,
    ),
    "the latent fall ill by themselves and by reinfection": (
        model("S L I R", "I", **SIR | {"infection": LATENT, "o": "L -> I at 0.05 + 0.3 * I / N"}),
        2.5,
    ),
    "the cautious are reached by imports too": (
        model(
            *("S C I R", "I", {"S": 1000}),
            infection="S -> I at 0.25 * mixing(I) + 1e-6",
            recovery="I -> R at 0.1",
            caution="S -> C at mixing(I)",
            rarer="C -> I at 0.1 * mixing(I) + 1e-6",
        ),
        2.5,
    ),
}


@pytest.mark.parametrize("case", R0_OF)
def test_r0_does_not_rest_on_the_list_of_the_infected(case, tmp_path):
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(R0_OF[case][0]))
    assert printed_r0("m.yaml", tmp_path) == R0_OF[case][1]


def test_births_do_not_make_the_susceptible_a_reservoir(tmp_path):
    arrows = {"infection": "S -> I at 0.01", "birth": "-> S at 0.1 * (S + I)", "end": "I -> at 1"}
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(model("S I", "I", {"S": 99}, **arrows)))
    assert run("model m.yaml", tmp_path).stdout.endswith("R0 = 0\n")


@pytest.mark.parametrize("power", [0.97, 1.03])
def test_r0_is_not_made_up_where_infections_go_with_a_power(power, tmp_path):
    declared = model("S I R", "I", {"S": 1e4}, **SIR | {"infection": f"S -> I at I ** {power} / N"})
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(declared))
    assert "R0 is not defined" in run("model m.yaml", tmp_path).stdout


def test_r0_asks_for_a_population_if_it_depends_on_one(tmp_path):
    risk_groups = R0_OF["two risk groups"][0] | {"initial": {}}
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(risk_groups))
    for result in (run("model density.yaml"), run("model m.yaml", tmp_path)):
        assert "R0 depends on the population" in result.stdout and "R0 =" not in result.stdout


@pytest.mark.parametrize(
    ("flow", "per_person"),
    [
        ("0.3 * S * I / N", "0.3 * I / N"),
        ("S * 0.3 * mixing(I) + 0.1 * S", "0.3 * mixing(I) + 0.1"),
        ("0.3 * S * I / N + 2", "0.3 * I / N + 2 / S"),
        ("force * S", "force"),
        ("new", "0.3 * mixing(I)"),
        ("0.3 * S if t < 30 else 0", "(0.3 * S if t < 30 else 0) / S"),
        ("min(500, S)", "min(500, S) / S"),
        ("I * S ** 0.9", "I * (S ** 0.9 / S)"),
    ],
)
def test_a_total_flow_is_refused_unless_it_is_said_to_be_per_person(flow, per_person):
    def declared(rate):
        define = {"force": "0.3 * mixing(I)", "new": "force * S"}
        return model("S I", "I", infection=f"S -> I at {rate}") | {"define": define}

    with pytest.raises(ValueError, match=re.escape(f"Write `at {per_person}`.")):
        load_model(declared(flow))
    meant = load_model(declared(f"{flow} per person"))
    assert load_model(meant.declaration()) == meant


def test_a_rate_per_person_may_grow_with_its_source():
    crowding = model("A", "", {"A": 100}, death="A -> at 0.01 * A per person")
    assert simulate(crowding, method="ode", days=1).A[1] == pytest.approx(50)
    assert "Write `at beta * I / N`" in run("model flow.yaml").stderr


@pytest.mark.parametrize(
    "how",
    [
        {"groups": GROUPS, "initial": {"I": 10}},
        {"groups": GROUPS},
        {"matrix": [[60_000, 100], [0, 39_900]], "initial": {"I": {0: 10}}},
        {"initial": {"S": 29_990}},
    ],
    ids=str,
)
def test_the_immune_stay_in_a_population_of_the_same_size(how):
    table = simulate(INPUTS / "mostly_immune.yaml", method="ode", by=[], **how)
    assert table.loc[0, ["S", "I", "R"]].tolist() == pytest.approx([29_990, 10, 70_000])
    assert table.infection.sum() == pytest.approx(30, abs=1)


@pytest.mark.parametrize("how", [{"groups": {"a": 500}}, {"initial": {"S": 490, "I": 10}}], ids=str)
def test_the_immune_must_be_given_for_a_population_of_another_size(how):
    with pytest.raises(ValueError, match="initial needs a number for R, which may be 0"):
        simulate(INPUTS / "mostly_immune.yaml", **how)
    how = how | {"initial": how.get("initial", {}) | {"R": 0}}
    assert simulate(INPUTS / "mostly_immune.yaml", days=1, **how).S[0] == 490


def test_the_infected_that_are_given_replace_the_models():
    table = simulate("seir", groups=GROUPS, initial={"E": {"a": 3}}, days=1, by=[])
    assert (table.E[0], table.I[0]) == (3, 0)


def test_people_start_in_the_first_stage():
    staged = model("E I", "E", {"E": 1000}, onset="E -> I at 1") | {"stages": {"E": 2}}
    assert simulate(staged, method="ode", days=1).E[1] == pytest.approx(3000 * np.exp(-2))


def test_shares_are_not_rounded_to_people():
    assert "initial S is 0.6, but" in run("simulate fractions.yaml").stderr
    with pytest.raises(ValueError, match=r"initial I is 0\.1, but .* the method ode"):
        simulate("sir", initial={"S": 99.9, "I": "1 / 10"}, method="exact")
    assert simulate(INPUTS / "fractions.yaml", method="ode").S[0] == 0.6


def test_shares_are_not_taken_for_people_in_a_population():
    shares = model("S I R", "I", {"S": 0.99, "I": 0.01}, **SIR)
    with pytest.raises(ValueError, match=r"needs a number for I, .* 0\.01 of its 1 people"):
        simulate(shares, method="ode", groups=GROUPS)
    with pytest.raises(ValueError, match=r"moves 0\.5 people, .* in place of a share"):
        simulate("sir", schedule=[{"day": 5, "move": "S -> R", "people": 0.5}])


def test_labelled_values_are_not_taken_by_position():
    def gamma(**values):
        return simulate("sir", groups=GROUPS, days=0, parameters={"gamma": pd.Series(values)})

    assert len(gamma(a=0.1, b=0.5)) == 2
    with pytest.raises(ValueError, match=r"gamma is labelled b, a; .* which is a, b"):
        gamma(b=0.5, a=0.1)


@pytest.mark.parametrize("window", ["10.75 <= t < 10.76", "0.75 < t - floor(t) < 0.7505"])
def test_the_ode_steps_over_no_short_exposure(window):
    """Either lasts for a hundredth of a day in all."""
    meal = model("S I", "I", {"S": 1000, "I": 1}, meal=f"S -> I at 20 if {window} else 0")
    right = 1000 * -np.expm1(-0.2)
    assert simulate(meal, method="ode", days=20).meal.sum() == pytest.approx(right, rel=1e-4)
    meal["observations"] = {"cases": "Normal(meal, 1)"}
    found = log_likelihood(meal, {"time": [20], "cases": [right]}, method="ode").value
    assert found == pytest.approx(-np.log(2 * np.pi) / 2, abs=0.01)


def test_the_ode_gets_past_a_switch_in_a_large_population():
    late = model("S V", "", {"S": 5e6}, vaccination="S -> V at 0.01 if t >= 30 else 0")
    assert simulate(late, method="ode", days=40).S[40] == pytest.approx(5e6 * np.exp(-0.1))


def test_reporting_cannot_change_within_a_row():
    def weekly(day):
        change = [{"day": day, "rho": 0}]
        return simulate(REPORTED, every=7, days=21, observe=True, schedule=change).cases

    assert (weekly(14) > 0).tolist() == [False, True, True, False]
    with pytest.raises(ValueError, match=r"changes rho within .* to day 7 or day 14"):
        weekly(13)


def test_contacts_that_no_rate_uses_are_refused():
    contacts = np.array([[2, 1], [1, 2]])
    with pytest.raises(ValueError, match="no rate uses mixing"):
        simulate(INPUTS / "unused_contacts.yaml", groups=GROUPS, contacts=contacts)
    at_home = model("S I", "I", infection="S -> I at mixing(I, home)")
    with pytest.raises(ValueError, match="the setting work, which no rate uses"):
        simulate(at_home, groups=GROUPS, contacts={"home": contacts, "work": contacts})


def outbreak(*schedule, **more):
    return simulate("sir", method="ode", schedule=schedule, **more).I.to_numpy()


def test_a_change_can_read_the_current_or_the_initial_value():
    lockdown = {"day": 20, "beta": "beta / 5"}
    for moment, value in (("current", 0.1), ("initial", 0.5)):
        later = outbreak(lockdown, {"day": 40, "beta": f"2 * {moment}(beta)"})
        assert later == pytest.approx(
            outbreak({"day": 20, "beta": 0.05}, {"day": 40, "beta": value})
        )


def test_the_current_value_is_each_towns_own():
    how = {"matrix": [[900, 50], [50, 900]], "initial": {"I": 10}}
    first = {"day": 5, "beta": 0.1, "towns": [0]}
    doubled = outbreak(first, {"day": 9, "beta": "2 * current(beta)"}, **how)
    each = [{"day": 9, "beta": beta, "towns": [town]} for town, beta in enumerate([0.2, 0.5])]
    assert doubled == pytest.approx(outbreak(first, *each, **how))
    outbreak(first, {"day": 9, "beta": "2 * beta", "towns": [1]}, **how)  # which has not changed


@pytest.mark.parametrize(
    "schedule",
    [
        [{"day": 40, "beta": "2 * beta"}, {"day": 20, "beta": 0.05}],
        [{"day": 20, "beta": 0.05}, {"day": 20, "gamma": "beta"}],
        [{"day": 20, "beta": 0.05, "gamma": "beta"}],
        [{"day": 20, "beta": 0.05}, {"day": 30, "move": "S -> R", "people": "1000 * beta"}],
    ],
    ids=str,
)
def test_a_name_that_has_been_changed_must_say_which_value_it_means(schedule):
    with pytest.raises(ValueError, match=r"Write current\(beta\) for .* or initial\(beta\)"):
        outbreak(*schedule)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"day": 180, "beta": 0}, "it comes 180 days after the start"),
        ({"day": 0, "size": 10}, "no rate or observation uses size"),
        ({"day": 5, "beta": 0, "towns": []}, "its list of towns or groups is empty"),
        ({"day": 5, "travel": 0.5}, "nobody commutes"),
    ],
)
def test_a_change_that_can_have_no_effect_is_refused(change, reason):
    with pytest.raises(ValueError, match=rf"schedule\[0\] can have no effect, since {reason}"):
        outbreak(change, matrix=[[500, 0], [0, 500]])


@pytest.fixture(scope="module")
def small_flows():
    rng = np.random.default_rng(1)
    return rng.geometric(0.05, (80, 80)) + np.diag(np.full(80, 5000))


@pytest.mark.parametrize("factor", [0.01, 0.1, 0.44, 1.5])
def test_less_travel_keeps_the_total_and_each_towns(small_flows, factor):
    cells = occupied_cells(small_flows)
    scaled = scale_travel(cells, factor)
    assert scaled.commuters == round(factor * cells.commuters)
    assert (scaled.residents == cells.residents).all()
    before, after = (np.bincount(x.home, x.size * (x.home != x.work)) for x in (cells, scaled))
    assert np.abs(after - factor * before).max() < 2


def test_no_flow_shrinks_when_travel_grows(small_flows):
    _, home, _, size = occupied_cells(small_flows)
    flows = [scaled_flows(home, size, factor) for factor in np.linspace(0, 1, 301)]
    assert (np.diff(flows, axis=0) >= 0).all() and (flows[-1] == size).all()


@pytest.mark.parametrize("method", ["binomial", "ode"])
def test_a_schedule_keeps_the_total_too(small_flows, method):
    """Those who work in the last town are marked there at once."""
    marking = model("U M", "", marked="U -> M at rate") | {"parameters": {"rate": 0}}
    matrix = np.diag(small_flows.diagonal())
    matrix[:-1, -1] = small_flows[:-1, -1]
    schedule = [{"day": 0, "travel": 0.02}, {"day": 0, "rate": 100, "towns": [79]}]
    table = simulate(marking, method=method, matrix=matrix, schedule=schedule, days=1, dt=0.5)
    assert table[table.town < 79].marked.sum() == pytest.approx(
        0.02 * matrix[:-1, -1].sum(), abs=0.5
    )


def test_simulate_commuter_refuses_a_change_that_comes_too_late():
    with pytest.raises(ValueError, match="can have no effect"):
        simulate_commuter([[9]], exposed={0: 1}, days=5, schedule=[{"day": 5, "beta": 0}])
