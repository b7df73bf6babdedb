"""A model and some small countries that together use all that `simulate` offers."""

import numpy as np

AGES = {"child": 1, "adult": 2, "old": 1}
CONTACTS = {  # far from symmetric, so that rows and columns cannot be confused
    "home": np.array([[0.6, 1.1, 0.1], [0.3, 0.7, 0.2], [0.0, 0.9, 0.5]]),
    "school": np.array([[1.5, 0.2, 0.0], [0.6, 0.1, 0.0], [0.2, 0.0, 0.0]]),
}
DISEASE = {
    "compartments": ["S", "V", "E", "I", "R", "D"],
    "dead": ["D"],
    "stages": {"E": 2},
    "parameters": {"beta": 1.4, "term": 1, "sigma": 1.1, "fatality": 0.2, "frailty": 1},
    "transitions": {
        "infection": "S -> E at beta * frailty * (mixing(I, home) + term * mixing(I, school))",
        "vaccination": "S -> V at 0.1 * (1 + sin(2 * t))",
        "breakthrough": "V -> E at 0.4 * beta * mixing(I + frailty * E + D)",
        "onset": "E -> I at sigma",
        "abortive": "E -> R at 0.2",
        "recovery": "I -> R at 0.4",
        "death": "I -> D at fatality * (0.5 + 4 * I / N)",
        "evacuation": "I -> at 0.1",
        "waning": "R -> S at 0.6",
        "partial_waning": "R -> V at 0.3",
    },
}
BY_AGE = DISEASE | {"parameters": DISEASE["parameters"] | {"frailty": [0.6, 1, 1.7]}}
WITH_ARRIVALS = BY_AGE | {
    "transitions": BY_AGE["transitions"]
    | {"birth": "-> S at 0.3 + 0.01 * N", "visit": "-> E at 0.1 * frailty"}
}
# The sizes need no rounding. Town 2 is empty by night, and town 3 always.
WITH_AGES = {
    "matrix": [[48, 48, 24, 0], [12, 24, 12, 0], [0, 0, 0, 0], [0, 0, 0, 0]],
    "groups": AGES,
    "contacts": CONTACTS,
    "commuting_groups": ["adult", "old"],
    "initial": {"I": {(0, "child"): 6, (1, "adult"): 1}, "E": {(0, "adult"): 3}},
    "schedule": [  # out of order, and some between the rows
        {"day": 4, "travel": 1, "beta": 2.5},
        {"day": 0, "sigma": 3, "towns": [1]},
        {"day": 0.75, "travel": 0.25},
        {"day": 1, "term": 0, "frailty": [0.2, 2, 1], "towns": [0]},
        {"day": 1.5, "move": "S -> V", "people": 20, "towns": [0], "groups": ["adult", "old"]},
        {"day": 2.25, "move": "E -> S", "people": 9},
        {"day": 2.75, "travel": 0.5, "towns": [1]},
        {"day": 3, "move": "R -> E", "people": 999, "towns": [1]},
    ],
}
COUNTRIES = {
    "ages": (BY_AGE, WITH_AGES),
    "arrivals, day first": (WITH_ARRIVALS, WITH_AGES | {"first_half": "day"}),
    "groups without contacts": (
        BY_AGE,
        {
            "matrix": [[40, 64], [16, 24]],
            "groups": AGES,
            "initial": {"I": {(1, "old"): 5}},
            "first_half": "day",
            "every": 0.5,
        },
    ),
    "no groups": (  # Town 1 is empty by day while all travel. Few are infected in town 0.
        DISEASE,
        {
            "matrix": [[20, 0, 80], [8, 0, 12], [0, 0, 24]],
            "initial": {"I": {2: 16}},
            "schedule": [
                {"day": 0, "beta": 0.1, "towns": [0]},
                {"day": 0, "beta": 4, "towns": [2]},
                {"day": 0, "travel": 0.25, "towns": [2]},
                {"day": 2, "travel": 0},
                {"day": 2.5, "travel": 0.25},
                {"day": 4, "travel": 1},
            ],
        },
    ),
}


def country(name):
    """The model, and the keywords for `simulate`."""
    model, keywords = COUNTRIES[name]
    return model, {"days": 5, "dt": 0.25} | keywords


def as_counts(table):
    """[run, row, town, group, column]."""
    axes = ["run", "time", "town", "group"]
    shape = [table[axis].nunique() if axis in table else 1 for axis in axes]
    return table.drop(columns=axes, errors="ignore").to_numpy().reshape(*shape, -1)
