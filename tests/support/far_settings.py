"""Settings that are far from the default, each named after what it leads to."""

FAR = {
    "no outbreak": {
        "tfy4235": {"sir": {"beta": 0.05}, "seiiar": {"beta": 0.05}},
        "hppc": {"outbreak": {"beta": 0.05}, "boarding_school": {"noise": "poisson"}},
        "practical6": {"exponential": {"c": -2}, "sis": {"rho": 0.9}},
        "mod510": {
            "lattice": {"q": 0, "nx": 300, "ny": 2},
            "extensions": {"waves": {"steps": 50}, "ages": {"old": 0}},
            "diamond_princess": {"largest_q": 1e-6, "steps_per_day": 1},
        },
    },
    "no transmission, soon over": {
        "hppc": {
            "days": 8,
            "outbreak": {"beta": 0, "gamma": 2},
            "convergence_dts": [0.5],
            "vaccinated": {"immune": 999, "days": 1},
            "uncertainty": {"gamma_spread": 0},
            "fit": {"population": None, "infected": None, "recovered": None, "noise": "auto"},
        },
        "practical6": {"exponential": {"c": 0}, "sis": {"rho": 0, "endemic_alpha": 0}},
        "tfy4235": {
            "days": 30,
            "dt": 0.5,
            "sir": {"beta": 0, "tau": 0.5},
            "seiiar": {"beta": 0, "tau_e": 0.1, "tau_i": 0.1},
            "two_towns": {"matrix": [[30]]},
            "ten_towns": {"matrix": [[0, 0, 0], [5, 50, 5], [0, 9, 0]]},
        },
    },
    "long steps are unstable": {
        "hppc": {"outbreak": {"beta": 8, "gamma": 3}, "dt": 0.01, "days": 50},
        "practical6": {"exponential": {"c": -40}, "sis": {"rho": 6}},
    },
    "all are infected in one step": {
        "mod510": {
            "runs": 2,
            "lattice": {"population": 12, "nx": 1, "ny": 1, "q": 1, "steps": 1},
            "si": {"counted_at": 0},
            "sir": {"p_recover": 0},
            "extensions": {"waves": {"steps": 1}, "ages": {"old": 12, "p_death_old": 1}},
            "diamond_princess": {"nx": 1, "ny": 1, "steps_per_day": 1, "infected": 3711}
            | {"days_before_first_report": 0, "incubation_days": 0},
        },
    },
}
