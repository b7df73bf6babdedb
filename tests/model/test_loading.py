"""A model's file or dict, as someone who makes mistakes writes it."""

import re
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from epipipe import load_model
from epipipe.errors import InputError
from epipipe.model.loading import BUILT_IN

TEXT = """\
compartments: [S, E, I, R, D]
dead: [D]
infected: [E, I]
parameters:
  beta: 0.5
  gamma: 1 / 7
  severe: [0.01, 0.2]
define:
  force: beta * (1 + 0.2 * cos(2 * pi * t / 365)) * mixing(I, school)
transitions:
  birth: -> S at N / 30000
  infection: S -> E at force
  onset: E -> I at 1 / 3
  recovery: I -> R at gamma * (1 - severe)
  death: I -> D at gamma * severe
  leaving: R -> at 0.1 if 30 <= t < 60 else 0
stages: {E: 3}
initial: {S: 990, I: 10}
observations:
  cases: NegativeBinomial(mean=0.3 * onset, size=10)
priors:
  beta: LogNormal(log(0.5), 0.5, high=2)
"""
DECLARATION = yaml.safe_load(TEXT)


@pytest.fixture(autouse=True, scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("models"))
        yield


def load(content):
    Path("m.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_model("m.yaml")


def refusal(source):
    with pytest.raises(InputError) as raised:
        load(source) if isinstance(source, str | bytes) else load_model(source)
    return str(raised.value)


def test_a_file_and_its_dict_give_the_model_that_they_describe():
    model = load(TEXT)
    assert model == load_model(DECLARATION) == load_model(Path("m.yaml")) == load_model(model)
    assert model.parameters == {"beta": 0.5, "gamma": 1 / 7, "severe": (0.01, 0.2)}
    assert [one[:2] for one in model.transitions.values()][::5] == [(None, "S"), ("R", None)]
    assert str(model.priors["beta"]) == "LogNormal(meanlog=log(0.5), sdlog=0.5, high=2)"


@pytest.mark.parametrize("source", [DECLARATION, *BUILT_IN])
def test_a_declaration_gives_its_model_again(source):
    model = load_model(source)
    assert load_model(model.declaration()) == model == load(yaml.safe_dump(model.declaration()))


@pytest.mark.parametrize(
    ("right", "wrong", "line", "said"),
    [
        ("parameters:", "paramaters:", 4, "did you mean parameters?"),
        ("transitions:", "Transitions:", 10, "did you mean transitions?"),
        ("[S, E, I, R, D]", "S, E, I, R, D", 1, "list in square brackets"),
        ("[S, E, I, R, D]", "[S, E, I, R, D, S]", 1, "S is already the name of a compartment"),
        ("[S, E, I, R, D]", "[S, E, I, R, D, V W]", 1, "put commas between names"),
        ("[S, E, I, R, D]", "[S, E, I, R, D, time]", 1, "time has a meaning of its own"),
        ("[S, E, I, R, D]", "[S, E, I, R, D", 2, "in what begins in line 1"),
        ("dead: [D]", "dead: [d]", 2, "d is no compartment; did you mean D?"),
        ("beta: 0.5", "beta: 0,5", 5, "decimals with a point"),
        ("beta: 0.5", "beta: 100 000", 5, "thousands without a comma or a space"),
        ("beta: 0.5", "beta: 50%", 5, "a share such as 0.05"),
        ("beta: 0.5", "beta: 3 days", 5, "leave out units"),
        ("beta: 0.5", "beta:", 5, "has no value"),
        ("beta: 0.5", "beta: 2 * gamma", 5, "put expressions under define"),
        ("beta: 0.5", "beta: 1 / 0", 5, "give a finite number"),
        ("beta: 0.5", "beta: 1e999", 5, "too large"),
        ("beta: 0.5", "beta: []", 5, "the list is empty"),
        ("beta: 0.5", "beta: 0.5\n  N: 1000", 6, "call the population's size `size`"),
        ("beta: 0.5", "beta: 0.5\n  beta: 0.6", 6, "is given in line 5 too"),
        ("beta: 0.5", "beta: *other", 5, "undefined alias"),
        ("force: beta *", "force: force *", 9, "force uses force"),
        ("* t /", "* time /", 9, "the time is t"),
        ("cos(", "Cos(", 9, "did you mean cos?"),
        ("cos(", "ln(", 9, "log is the natural logarithm"),
        ("cos(", "np.cos(", 9, "and not np.exp(x)"),
        ("cos(", "max(", 9, "max takes two or more"),
        ("cos(2 * pi", "cos(2pi", 9, "write * for a product"),
        ("365))", "365)", 9, "brackets do not match"),
        ("mixing(I, school)", "mixing(I, E)", 9, "as in mixing(X + E)"),
        ("N / 30000", "mixing(mixing(I))", 11, "mixing cannot stand inside mixing"),
        ("at force", "at forse", 12, "did you mean force?"),
        ("S -> E at", "S => E at", 12, "the form `S -> I at rate`"),
        ("S -> E at force", "S -> E", 12, "the form `S -> I at rate`"),
        ("S -> E at", "S -> S at", 12, "its two sides must differ"),
        ("at 1 / 3", "at 3^-1", 13, "write ** for a power"),
        ("at 1 / 3", "at infection", 13, "infection, a transition, cannot be used here"),
        ("at 1 / 3", "at cases", 13, "cases, an observation, cannot be used here"),
        ("(1 - severe)", "(1 − severe)", 14, "write the operators as"),
        ("gamma * severe", "gamma * severe[0]", 15, "the person's own group"),
        ("  death:", "  recovery:", 15, "is given in line 14 too"),
        ("30 <= t < 60", "t > 30 and t < 60", 16, "multiply comparisons"),
        ("30 <= t < 60", "t = 30", 16, "write == to compare"),
        (" else 0", "", 16, "write `a if c else b`"),
        ("{E: 3}", "{E: 2.5}", 17, "a whole number of stages"),
        ("{E: 3}", "[E]", 17, "of the form `name: value`"),
        ("I: 10}", "I: N / 100}", 18, "use numbers and parameters"),
        ("NegativeBinomial", "NegBinomial", 20, "one of Poisson, NegativeBinomial"),
        (", size=10", "", 20, "NegativeBinomial(mean=..., size=...)"),
        ("0.3 * onset", "force", 20, "mixing cannot be used here"),
        ("beta: Log", "Beta: Log", 22, "did you mean beta?"),
        ("0.5, high", "-1, high", 22, "sdlog must be above 0"),
        ("high=2", "high=2, low=3", 22, "low must be below high"),
    ],
)
def test_a_mistake_gets_one_error_with_its_line_and_a_remedy(right, wrong, line, said):
    message = refusal(TEXT.replace(right, wrong))
    assert re.fullmatch(rf"m\.yaml, line {line}: .*", message) and said in message


@pytest.mark.parametrize(
    ("section", "said"),
    [
        ("parameters: {beta:0.5}", "with a space after the colon"),
        ("parameters: {beta: 0,5}", "write decimals with a point"),
        ("parameters: {beta: min(1, 2)}", "quote what has a comma"),
        ("parameters:\n- beta: 1", "with no dashes"),
        ("parameters: {beta: 1}\n---\nstages: {S: 2}", "found another document"),
        ('parameters: {beta: "\\UFFFFFFFF"}', "check its backslashes"),
        ("parameters: {beta: \a}", "line 3: this holds a control character"),
    ],
)
def test_what_yaml_splits_in_the_wrong_place_is_explained(section, said):
    assert said in refusal(f"compartments: [S]\ntransitions: {{end: S -> at beta}}\n{section}")


def test_all_errors_come_at_once_in_the_order_of_their_lines():
    text = TEXT.replace("beta: Log", "bta: Log").replace("S -> E at force", "s -> Ex at frc")
    heading, *errors = refusal(text.replace("1 / 7", "1 // 7")).split("\n  ")
    assert heading == "m.yaml has 5 errors:"
    assert [re.match(r"m.yaml, line (\d+): ([\w.]+)", one).groups() for one in errors] == [
        ("6", "parameters.gamma"),
        *[("12", "transitions.infection")] * 3,
        ("22", "priors.bta"),
    ]


def test_a_flood_of_errors_is_cut_short():
    rates = {f"flow{number}": f"S -> at unknown{number}" for number in range(190)}
    heading, *errors = refusal({"compartments": ["S"], "transitions": rates}).split("\n  ")
    assert heading == "the model has over 50 errors:" and len(errors) == 50


def test_yaml_has_no_say_in_what_is_a_number_or_a_name():
    model = load(
        "compartments: [NO, on, Y, null]\n"
        "parameters: {a: 1e-4, b: 010, c: .5, d: 1_000, off: &x 2., e: *x, f: '3', g: 0.05e-01}\n"
        "transitions: {yes: NO -> on at off, True: null -> Y at 1}"
    )
    assert model.compartments == ("NO", "on", "Y", "null") and [*model.transitions][1] == "True"
    assert list(model.parameters.values()) == [1e-4, 10, 0.5, 1000, 2, 2, 3, 0.005]
    assert "quote it" in refusal(
        yaml.safe_load("{compartments: [NO], transitions: {a: NO -> at 1}}")
    )


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        f"# Tromsø\n{TEXT}".encode("cp1252"),
        TEXT.replace("\n", "\r\n") + "\x1a",
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\t").replace(": ", ":\t").replace("\n", "\t\n"),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace("S -> ", "S→").replace("->", "→"),
        "---\n" + TEXT.replace(" * mixing", "\n    * mixing").replace("\n", "  # why\n", 5),
    ],
    ids=["BOM", "UTF-16", "cp1252", "DOS", "CR", "tabs", "hard spaces", "arrows", "comments"],
)
def test_a_file_may_be_saved_in_many_ways(saved):
    assert load(saved) == load_model(DECLARATION)


def test_a_dict_may_hold_any_kind_of_number():
    values = {"beta": Decimal("0.5"), "gamma": Fraction(1, 7), "severe": np.array([0.01, 0.2])}
    given = DECLARATION | {"parameters": values, "stages": {"E": np.int64(3)}, "dead": ("D",)}
    assert load_model(given) == load_model(DECLARATION)
    assert "too large" in refusal(DECLARATION | {"stages": {"E": 10**5000}})


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (Path("SIR"), "No such file or directory. Give a model's file, or one of sir, sis, seir"),
        (Path(), "Is a directory"),
        (Path("a\0b"), "that is no path"),
        (7, "a path, a dict or a built-in name"),
        ("", "compartments: a model needs at least one"),
        ("from,to,count\n1,2,3", "line 1: should hold entries"),
        ("\n# Tromsø".encode("utf-32"), "is not text in UTF-8"),
    ],
)
def test_what_is_no_model(source, said):
    assert said in refusal(source)


def test_a_total_flow_is_refused():
    with pytest.raises(ValueError, match=r"line 12: transitions.infection: .* per person in S"):
        load(TEXT.replace("force: beta *", "force: beta * S *"))
    assert load(TEXT.replace("force: beta *", "force: beta * (1 - S / N) *")) != load(TEXT)


DOUBLING = {f"d{n + 1}": f"d{n} + d{n}" for n in range(80)} | {"d0": "t"}


@pytest.mark.parametrize(
    ("sections", "said"),
    [
        ({"parameters": {"x" * 41: 1}}, "up to 40 letters"),
        ({"parameters": {f"p{n}": 1 for n in range(1001)}}, "the limit is 1,000"),
        ({"define": DOUBLING}, "more than 2,000 parts"),
        ({"define": {f"d{n + 1}": f"-d{n}" for n in range(999)} | {"d0": 1}}, "100 deep"),
        ({"stages": {"S": 201}}, "200 compartments, counting each stage"),
        ({"stages": {"S": 1e300}}, "200 compartments, counting each stage"),
        (
            {"stages": {"S": 2}, "transitions": {f"f{n}": "S -> at t" for n in range(51)}},
            "50 exits",
        ),
        ({"stages": {"S": 200}, "transitions": {"end": "S -> at t" + " + t" * 60}}, "20,000 parts"),
        ({"transitions": {f"f{n}": "S -> at 1" for n in range(201)}}, "may have 200"),
        (
            {"define": dict([*DOUBLING.items()][:9], d0="t")}
            | {"transitions": {f"f{n}": "S -> at d9" for n in range(20)}},
            "20,000 parts",
        ),
    ],
)
def test_limits_of_a_model(sections, said):
    assert said in refusal({"compartments": ["S"], "transitions": {"end": "S -> at 1"}} | sections)


def test_limits_of_a_file():
    assert "over 200,000 bytes" in refusal(TEXT + "#" * 200_000)
    assert "nested too deep" in refusal("- " * 5000 + "x")
    laughs = "".join(f"  a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
    assert "the aliases up to" in refusal("parameters:\n  a0: &a0 [1]\n" + laughs)


def loads_or_is_refused(read, source):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            model = read(source)
        except InputError as error:
            assert "m.yaml" in str(error) or str(error).startswith("the model")
        else:
            assert load_model(model.declaration()) == model


PIECES = st.sampled_from([*"[]{}():,-*&!|>%@`'\"#?\n\t \\0", "->", " at ", "S", "<<: ", "!!set "])
EDITS = st.tuples(st.integers(0, len(TEXT)), st.integers(0, 9), PIECES | st.text(max_size=3))
WORDS = st.sampled_from([*DECLARATION, "S", "beta", "S -> E at beta", "Poisson(1)", "t", ""])
PLAIN = st.none() | st.booleans() | st.integers() | st.floats() | st.binary() | st.text() | WORDS
ANYTHING = st.recursive(
    PLAIN,
    lambda inner: st.lists(inner) | st.dictionaries(PLAIN | st.tuples(PLAIN), inner),
    max_leaves=8,
)


@given(st.lists(EDITS, min_size=1, max_size=4))
def test_no_damage_to_a_file_gives_a_traceback(edits):
    text = TEXT
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    loads_or_is_refused(load, text)


@given(st.dictionaries(WORDS, ANYTHING, min_size=1, max_size=2))
def test_no_dict_gives_a_traceback(sections):
    loads_or_is_refused(load_model, DECLARATION | sections)
