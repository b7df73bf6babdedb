import numpy as np
import pytest

from epipipe.pipeline.study_jobs import Attempt, Result, marking_table, students


def attempt(description, values, is_correct):
    return Attempt(description, {"key": Result("1", "x", values)}, is_correct)


def test_the_range_holds_99_in_100_students_who_make_ten_runs():
    rng = np.random.default_rng(1)
    means = students(np.mean, rng.normal(size=2000), 10, rng)
    (row,) = marking_table([attempt("right", means, True)]).itertuples()
    others = rng.normal(size=(20_000, 10)).mean(axis=1)
    assert np.mean((others >= row.low) & (others <= row.high)) == pytest.approx(0.99, abs=0.006)


def test_the_range_spans_all_correct_solutions_and_mistakes_are_held_against_it():
    mistakes = {"far": 5, "hidden": 1.5, "at times": [1, 2, 3, 4], "none": np.nan, "huge": np.inf}
    attempts = [attempt(name, values, False) for name, values in mistakes.items()]
    table = marking_table([*attempts, attempt("a", 1, True), attempt("b", 2, True)])
    assert table.loc[0, ["description", "low", "high"]].tolist() == ["a; b", 1, 2]
    assert table.outside[1:].tolist() == [1, 0, 0.5, 1, 1]
    assert table.missing.tolist() == [0, 0, 0, 0, 1, 1]


def test_no_value_is_right_where_the_correct_solutions_have_none():
    attempts = [attempt("right", np.nan, True), attempt("a", np.nan, False), attempt("b", 1, False)]
    assert marking_table(attempts).outside[1:].tolist() == [0, 1]


def test_an_answer_needs_a_correct_solution():
    with pytest.raises(ValueError, match="no correct solution gives key"):
        marking_table([attempt("wrong", 1, False)])
