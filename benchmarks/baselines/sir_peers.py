"""The stochastic SIR model by two other packages. Each gives [compartment, run, day]."""

from datetime import datetime, timedelta

import numpy as np

from epipipe.arrays import Ints


def by_epydemix(
    S: int, I: int, beta: float, tau: float, days: int, dt: float, runs: int, seed: int
) -> Ints:
    """The same chain-binomial as `simulate_sir`. epydemix uses Numba whenever it is installed."""
    from epydemix import EpiModel

    model = EpiModel(compartments=["S", "I", "R"], default_population_size=S + I)
    model.add_transition("S", "I", kind="mediated", params=(beta, "I"))
    model.add_transition("I", "R", kind="spontaneous", params=1 / tau)
    start = {"S": S, "I": I, "R": 0}
    any_date = datetime(2000, 1, 1)
    results = model.run_simulations(
        start_date=any_date,
        end_date=any_date + timedelta(days - dt / 2),  # the end date itself would add a step
        initial_conditions_dict={name: np.array([people]) for name, people in start.items()},
        Nsim=runs,
        dt=dt,
        resample_frequency=None,  # slicing is cheaper
        rng=seed,
    )
    after_each_step = results.get_stacked_compartments([f"{name}_total" for name in start])

    steps_per_day = round(1 / dt)
    out = np.empty((3, runs, days + 1), np.int64)
    for daily, (name, people) in zip(out, start.items(), strict=True):
        daily[:, 0] = people  # epydemix's first row is already one step in
        daily[:, 1:] = after_each_step[f"{name}_total"][:, steps_per_day - 1 :: steps_per_day]
    return out


def by_rebop(
    S: int, I: int, beta: float, tau: float, days: int, dt: float, runs: int, seed: int
) -> Ints:
    """Gillespie's method, which is the limit Δt → 0 and so ignores `dt`."""
    from rebop import Gillespie

    model = Gillespie()
    # Numbers give mass action, which rebop recommends over rates written as formulas.
    model.add_reaction(beta / (S + I), ["S", "I"], ["I", "I"])
    model.add_reaction(1 / tau, ["I"], ["R"])
    rng = np.random.default_rng(seed)
    out = np.empty((3, runs, days + 1), np.int64)
    for run in range(runs):
        daily = model.run({"S": S, "I": I}, tmax=days, nb_steps=days, rng=rng)
        out[:, run] = [daily[name].to_numpy() for name in "SIR"]
    return out
