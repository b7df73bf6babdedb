"""What an expression may hold, and that its text is never run."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epipipe import load_model, simulate
from epipipe.errors import InputError
from epipipe.model.expressions import evaluate, parse
from epipipe.model.source import RateSource


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 ** 3 ** 2 - -2 ** 2", 516),
        ("8 / 4 / 2 - (3 - 2 - 1)", 1),
        ("(1 < 2 <= 2) + (3 > 2 > 2) + (1 != 1) + (2 == 2)", 2),
        ("1 if 0 else 2 if 1 else 3", 2),
        ("min(4, 2, 3) + max(1, 5) + abs(-1) + floor(1.9) + round(2.6)", 12),
        ("log(exp(2)) + sqrt(9) + sin(pi / 2) + cos(0)", 7),
        ("007 + 0.05 + 100 + 1e-02", 107.06),
    ],
)
def test_the_usual_rules_of_arithmetic(text, value):
    assert evaluate(parse(text), {}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "open('made', 'w')",
        "__import__('os').mkdir('made')",
        "eval(x)",
        "x.real",
        "(1).__class__",
        "exp(1)(2)",
        "exp(x=1)",
        "exp(*x)",
        "'1'",
        "f'{x}'",
        "[1][0]",
        "(1, 2)",
        "(lambda: 1)()",
        "(x := 1)",
        "[x for x in y]",
        "x in y",
        "not x",
        "1; 2",
        "1 # 2",
        "1j",
        "...",
        "at",
        "1\0",
        "\ud800",
        "",
    ],
)
def test_all_other_python_is_refused_and_not_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"cannot read|is no function"):
        parse(text)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("1" * 1001, "over 1,000 characters"),
        (f"{'+'.join(['x' * 12] * 70)}", "over 1,000 characters"),  # once it has its spaces
        ("+".join("x" * 101), "100 deep"),
        ("-" * 999 + "1", "100 deep"),
        (f"min({','.join('x' * 490)})", "100 deep"),
        ("<".join("x" * 490), "100 deep"),
        ("(1<" * 12 + "1" + "<1)" * 12, "2,000 parts"),
        ("(" * 490 + "1" + ")" * 490, "cannot read"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(text, said):
    with pytest.raises(InputError, match=said):
        parse(text)


FORMS = [f"({{}}) {sign} ({{}})" for sign in ("+", "-", "*", "/", "**", "<", "==")]
FORMS += ["-({})", "{} * {}", "({}) if ({}) else ({})", "max({}, {}, {})", "mixing({}, home)"]
EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "lambda", "β", "2", "1e-07", "0.25", "1e22"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner, inner),
    max_leaves=25,
)


@given(EXPRESSIONS)
def test_what_is_printed_reads_as_the_same_tree(text):
    tree = parse(text)
    assert parse(str(tree)) == tree


def named(S, I, beta, gamma, force, infection, school):
    return load_model(
        {
            "compartments": [S, I],
            "parameters": {beta: 0.7, gamma: 0.2},
            "define": {force: f"{beta} * exp(-t / 50) * mixing({I}, {school})"},
            "transitions": {infection: f"{S} -> {I} at {force}", "end": f"{I} -> {S} at {gamma}"},
        }
    )


@pytest.mark.parametrize(
    "names",
    [
        "people np lambda β rates out contacts",
        "True None import exp mixing i __import__",
        "_0 _1 ﬁ fi 感染 inputs work",  # Python would take the ligature for fi
    ],
)
def test_names_change_neither_the_generated_source_nor_the_runs(names):
    def source_and_runs(*names):
        model = named(*names)
        people = {"groups": {"a": 300, "b": 200}, "contacts": {names[-1]: [[1, 0.5], [0.5, 1]]}}
        runs = simulate(model, initial={names[1]: 20}, days=10, **people)
        source = RateSource(model, True, True).text
        return source, runs.drop(columns="group").to_numpy()

    source, runs = source_and_runs(*names.split())
    usual_source, usual_runs = source_and_runs(
        *["S", "I", "beta", "gamma", "force", "infection", "school"]
    )
    assert source == usual_source and not re.search("beta|school", source)
    assert np.array_equal(runs, usual_runs) and runs[-1, 3] > 20
