"""The figures of each assignment, by the study that draws them."""

TFY4235 = {
    "flatten_curve": ["flatten_curve"],
    "sir_ode": ["sir_final_size", "sir_early_growth"],
    "peak_threshold": ["peak_threshold"],
    "vaccination": ["vaccination_threshold"],
    "stochastic_sir": ["stochastic_sir", "stochastic_early_growth"],
    "timestep": ["stochastic_timestep"],
    "extinction": ["extinction"],
    "one_town": ["seiiar"],
    "isolation": ["isolation_threshold"],
    "two_towns": ["two_towns"],
    "commuter_checks": ["commuter_checks"],
    "ten_towns": ["ten_towns_network", "ten_towns"],
    "norway": ["norway_matrix", "norway_spread", "norway_home_office", "norway_map"],
}
HPPC = {
    "limits": ["sir_limits"],
    "baseline": ["sir_baseline", "sir_timestep"],
    "vaccinated": ["sir_vaccinated"],
    "uncertainty": ["sir_uncertainty"],
    "convergence": ["sir_convergence", "sir_error_in_time"],
    "unknown_fit": ["sir_fit"],
    "boarding_school": ["boarding_school_fit"],
}
PRACTICAL6 = {
    "exponential": ["euler_method", "euler_exponential"],
    "sis": ["sis_endemic", "sis_extinct"],
}
MOD510 = {
    "one_run": ["si_diagram", "lattice_step", "walk_snapshots"],
    "walk_si": ["walk_si_one", "walk_si_ten", "walk_beta"],
    "walk_sir": ["walk_sir"],
    "extensions": ["walk_scenarios"],
    "diamond_princess": ["walk_diamond_princess"],
}
ASSIGNMENTS = {"tfy4235": TFY4235, "hppc": HPPC, "practical6": PRACTICAL6, "mod510": MOD510}
FIGURES = {study: names for studies in ASSIGNMENTS.values() for study, names in studies.items()}
ASSIGNMENT_OF = {study: name for name, studies in ASSIGNMENTS.items() for study in studies}
ALL_FIGURES = [name for names in FIGURES.values() for name in names]
