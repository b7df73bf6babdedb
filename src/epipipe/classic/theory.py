"""What can be worked out without simulating. The simulated answers are checked against these."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import lambertw

from epipipe.arrays import Floats, Ints
from epipipe.classic.parameters import SEIIaR


def mean_duration(tau: float, dt: float) -> float:
    """Days spent in a state that is left with probability 1 − exp(−Δt/τ) a step: near τ + Δt/2."""
    return dt / -math.expm1(-dt / tau) if dt else tau


def final_susceptible(r0: float, infected: float = 0.0) -> float:
    """S(∞)/N by Lambert's W. With `infected` at 0 it solves s = exp(−R0(1 − s))."""
    if r0 == 0 or (r0 <= 1 and infected == 0):
        return 1.0 - infected
    return float(-lambertw(-r0 * (1 - infected) * math.exp(-r0)).real / r0)


def peak_infected(r0: float, infected: float) -> float:
    """The largest I/N: I + S − ln(S)/R0 is conserved, and I peaks where S/N = 1/R0."""
    effective = r0 * (1 - infected)
    return 1 - (1 + math.log(effective)) / r0 if effective > 1 else infected


def peak_time(r0: float, infected: float) -> float:
    """When I peaks, in units of τ: the integral of du/(R0·I) over u = ln(S(0)/S)."""
    S = 1 - infected
    if r0 * S <= 1:
        return 0.0
    # Gauss and Legendre's rule in v = ln(1 + u/I(0)), which spreads out the slow start.
    nodes, weights = np.polynomial.legendre.leggauss(200)
    last = math.log1p(math.log(r0 * S) / infected)
    u = infected * np.expm1((nodes + 1) * last / 2)
    I = infected - S * np.expm1(-u) - u / r0
    return float(weights @ ((u + infected) / (r0 * I)) * last / 2)


def logistic(infected: float, beta_times_t: Floats) -> Floats:
    """I/N when nobody recovers."""
    return infected / (infected + (1 - infected) * np.exp(-beta_times_t))


def logistic_half_time(infected: float, beta: float) -> float | None:
    """When that curve passes one half."""
    return max(0, math.log((1 - infected) / infected)) / beta if beta > 0 else None


def well_mixed_beta(population: int, infected: int, sites: int, q: float) -> float:
    """βΔt among walkers who are placed independently, as in the first step: near qN/sites."""
    return population * (1 - (1 - q / sites) ** infected) / infected


def dead_after(steps: Ints, p_death: float, p_recover: float) -> Floats:
    """The probability of death within so many steps, in each of which it comes before recovery."""
    stays_ill = (1 - p_death) * (1 - p_recover)
    probability: Floats = p_death * np.cumsum([0, *stays_ill ** np.arange(steps.max())])[steps]
    return probability


def sis_equilibrium(rho: float, alpha: float, infected: float) -> float:
    """Where I settles in the SIS model, whose R0 is ρ/α."""
    if rho == alpha == 0:
        return infected
    return 1 - alpha / rho if rho > alpha else 0.0


def peak_threshold_beta(limit: float, tau: float, infected: float) -> float | None:
    """The β whose peak is `limit`, or None if the start already lies above it."""
    if limit < infected:
        return None
    # The peak formula solved for R0, on the branch of W where R0 is above 1.
    return float(-lambertw(-(1 - limit) / (1 - infected) / math.e, -1).real / (1 - limit) / tau)


def vaccination_threshold(r0: float, infected: float) -> float | None:
    """The immune share at which I starts out level, or None if it falls with nobody immune."""
    return 1 - 1 / r0 - infected if r0 * (1 - infected) > 1 else None


def sir_growth_rate(beta: float, tau: float, dt: float = 0.0) -> float:
    """Early growth of the mean of I, per day. With Δt = 0 this is β − 1/τ."""
    return math.log(math.exp(-dt / tau) + beta * dt) / dt if dt else beta - 1 / tau


def extinction_probability(beta: float, tau: float, dt: float) -> float:
    """The probability that the line of one infected person dies out, in an endless population.

    In a step, a person infects a Poisson number with mean βΔt and then recovers or stays. The
    probability is the smallest fixed point of that step's generating function.
    """
    if beta * mean_duration(tau, dt) <= 1:
        return 1.0
    p_IR = -math.expm1(-dt / tau)
    return _bisect(lambda q: math.exp(beta * dt * (q - 1)) * (p_IR + (1 - p_IR) * q) > q)


def chain_binomial_peak(beta: float, tau: float, dt: float, infected: float, days: int) -> float:
    """The peak I/N of the chain-binomial SIR when N is so large that each draw equals its mean."""
    S, I, peak = 1 - infected, infected, infected
    for _ in range(round(days / dt)):
        n_SI, n_IR = S * -math.expm1(-beta * dt * I), I * -math.expm1(-dt / tau)
        S, I = S - n_SI, I + n_SI - n_IR
        peak = max(peak, I)
    return peak


def _transmission_rate(params: SEIIaR) -> float:
    """β for the average infectious person."""
    return params.beta * (params.f_s * params.r_s + (1 - params.f_s) * params.r_a)


def seiiar_r0(params: SEIIaR, dt: float) -> float:
    return _transmission_rate(params) * mean_duration(params.tau_i, dt)


def seiiar_growth_rate(params: SEIIaR, dt: float) -> float:
    """Early growth per day: the larger eigenvalue of the step from (E, I + Ia) to its next mean."""
    stay_E, stay_I = math.exp(-dt / params.tau_e), math.exp(-dt / params.tau_i)
    coupling = _transmission_rate(params) * dt * (1 - stay_E)
    larger = (stay_E + stay_I) / 2 + math.sqrt(((stay_E - stay_I) / 2) ** 2 + coupling)
    return math.log(larger) / dt


def isolation_threshold(params: SEIIaR, dt: float) -> float | None:
    """The r_s at which R0 is 1, or None if no r_s from 0 to 1 gives that."""
    if params.beta * params.f_s == 0:
        return None
    needed = 1 / (params.beta * mean_duration(params.tau_i, dt))
    r_s = (needed - (1 - params.f_s) * params.r_a) / params.f_s
    return r_s if 0 <= r_s <= 1 else None


def _bisect(is_below_root: Callable[[float], bool]) -> float:
    low, high = 0.0, 1.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if is_below_root(middle) else (low, middle)
    return high
