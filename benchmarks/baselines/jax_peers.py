"""Calibration by pypomp and NumPyro. serving.py says how it is run.

The case holds the observed `counts`, and what the peer's function below reads.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from baselines.serving import Case, Work, serve

CHAINS, WARM_UP = 4, 300
DRAWS = 1100  # in each chain, which gives about 2,000 effective ones in the tails


def by_pypomp(case: Case) -> Work:
    """Estimates of Consett's log-likelihood, with pypomp's own fast but approximate binomials."""
    import pandas as pd
    import pypomp

    people, size = float(case["people"]), float(case["k"])

    def rinit(theta_: Any, key: Any, covars: Any, t0: Any) -> Any:
        return {"S": jnp.round(theta_["eta"] * people), "I": 1.0, "H": 0.0}

    def rproc(X_: Any, theta_: Any, key: Any, covars: Any, t: Any, dt: Any) -> Any:
        rates = jnp.array([theta_["beta"] * X_["I"] / people, theta_["gamma"]])
        sources, chances = jnp.array([X_["S"], X_["I"]]), -jnp.expm1(-dt * rates)
        ill, well = pypomp.random.fast_binomial(key, sources, chances)
        return {"S": X_["S"] - ill, "I": X_["I"] + ill - well, "H": X_["H"] + well}

    def dmeas(Y_: Any, X_: Any, theta_: Any, covars: Any, t: Any) -> Any:
        mean = theta_["rho"] * X_["H"] + 1e-30
        y, gammaln = Y_["cases"], jax.scipy.special.gammaln
        ways = gammaln(y + size) - gammaln(size) - gammaln(y + 1)
        return ways + y * jnp.log(mean / (mean + size)) - size * jnp.log1p(mean / size)

    theta = {name: float(case[name]) for name in ("beta", "gamma", "rho", "eta")}
    model = pypomp.Pomp(
        ys=pd.DataFrame({"cases": case["counts"]}, index=1.0 + np.arange(len(case["counts"]))),
        theta=pypomp.PompParameters(theta),
        statenames=["S", "I", "H"],
        t0=0.0,
        rinit=rinit,
        rproc=rproc,
        dmeas=dmeas,
        nstep=7,
        accumvars=["H"],
    )

    def work(seed: int) -> Any:
        model.pfilter(int(case["particles"]), key=jax.random.key(seed), reps=int(case["filters"]))
        return np.ravel(model.results_history[-1].logLiks)

    return work


def london_by_pypomp(case: Case) -> Work:
    """Estimates of London's log-likelihood, by pypomp's own model and copy of the data."""
    import pypomp

    names = case.keys() - {"seeds", "particles"}
    theta = pypomp.PompParameters({name: float(case[name]) for name in sorted(names)})
    model = pypomp.models.UKMeasles.pomp("London", theta, model="001", clean=True)

    def work(seed: int) -> Any:
        model.pfilter(int(case["particles"]), key=jax.random.key(seed), reps=1)
        return np.ravel(model.results_history[-1].logLiks)

    return work


def slopes(state: Any, beta: Any, gamma: Any) -> Any:
    infections = beta * state[0] * state[1] / 763
    return jnp.array([-infections, infections - gamma * state[1]])


def by_diffrax(start: Any, days: int, beta: Any, gamma: Any) -> Any:
    """An adaptive solver, differentiated forwards, which is faster for so few parameters."""
    import diffrax

    return diffrax.diffeqsolve(
        diffrax.ODETerm(lambda _, state, rates: slopes(state, *rates)),
        diffrax.Tsit5(),
        0.0,
        days,
        0.1,
        start,
        (beta, gamma),
        saveat=diffrax.SaveAt(ts=jnp.arange(1.0, days + 1)),
        stepsize_controller=diffrax.PIDController(rtol=1e-6, atol=1e-6),
        adjoint=diffrax.ForwardMode(),
        throw=False,
    ).ys[:, 1]


def by_fixed_steps(start: Any, days: int, beta: Any, gamma: Any) -> Any:
    """Runge–Kutta with four steps a day: enough for this posterior, but its error is unchecked."""

    def step(state: Any, _: None) -> Any:
        a = slopes(state, beta, gamma)
        b = slopes(state + a / 8, beta, gamma)
        c = slopes(state + b / 8, beta, gamma)
        d = slopes(state + c / 4, beta, gamma)
        state += (a + 2 * b + 2 * c + d) / 24
        return state, state[1]

    return jax.lax.scan(step, start, length=4 * days)[1][3::4]


def by_numpyro(solve: Callable[..., Any], case: Case) -> Work:
    """The boarding school's draws [chain, draw, parameter], by NUTS with a dense mass matrix."""
    import numpyro
    from numpyro import distributions, infer

    numpyro.enable_x64()

    def model() -> None:
        beta = numpyro.sample("beta", distributions.TruncatedNormal(2.0, 1.0, low=0.0))
        gamma = numpyro.sample("gamma", distributions.TruncatedNormal(0.4, 0.5, low=0.0))
        phi = numpyro.sample("phi", distributions.Exponential(5.0))
        in_bed = solve(jnp.array([762.0, 1.0]), len(case["counts"]), beta, gamma)
        reports = distributions.NegativeBinomial2(jnp.maximum(in_bed, 1e-9), 1 / phi)
        numpyro.sample("in_bed", reports, obs=case["counts"])

    def chain(key: Any) -> Any:
        nuts = infer.NUTS(
            model,
            dense_mass=True,
            init_strategy=infer.init_to_median,
            forward_mode_differentiation=True,
        )
        mcmc = infer.MCMC(nuts, num_warmup=WARM_UP, num_samples=DRAWS, progress_bar=False)
        mcmc.run(key)
        return jnp.column_stack([mcmc.get_samples()[name] for name in ("beta", "gamma", "phi")])

    compiled = jax.jit(chain)  # as a whole, or each run would trace and compile it again
    return lambda seed: np.array(
        list(map(compiled, jax.random.split(jax.random.key(seed), CHAINS)))
    )


PEERS: dict[str, tuple[str, Callable[[Case], Work]]] = {
    "pypomp": ("pypomp", by_pypomp),
    "pypomp_london": ("pypomp", london_by_pypomp),
    "diffrax": ("numpyro", partial(by_numpyro, by_diffrax)),
    "fixed_steps": ("numpyro", partial(by_numpyro, by_fixed_steps)),
}


if __name__ == "__main__":
    serve(PEERS)
