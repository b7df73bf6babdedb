"""Models with observations and priors. Tests share them, so that each is compiled once."""

SIR = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "parameters": {"beta": 0.6, "gamma": 0.25, "rho": 0.5, "size": 1000, "first": 5, "change": 9},
    "define": {"R0": "beta / gamma"},
    "transitions": {"infection": "S -> I at beta * mixing(I)", "recovery": "I -> R at gamma"},
    "initial": {"S": "size - first", "I": "first"},
    "observations": {"cases": "Poisson(rho * infection)"},
    "priors": {"beta": "LogNormal(log(0.5), 0.5)", "rho": "Beta(2, 2)"},
}

WITH_AGES = {
    "compartments": ["S", "E", "I", "R", "D"],
    "dead": ["D"],
    "infected": ["E", "I"],
    "parameters": {"beta": [0.06, 0.04], "rho": 0.5, "seeds": 20, "change": 4},
    "transitions": {
        "birth": "-> S at 5",
        "infection": "S -> E at beta * mixing(I)",
        "onset": "E -> I at 1 / 2",
        "recovery": "I -> R at 0.2",
        "death": "I -> D at 0.02",
    },
    "stages": {"E": 2},
    "observations": {"cases": "Poisson(rho * onset)"},
    "priors": {"beta": "Uniform(0.01, 0.2)"},
}
AGES = {
    "groups": {"young": 6000, "old": 4000},
    "contacts": [[12, 3], [4, 6]],
    "initial": {"E": {"young": "seeds"}},
}
