import pytest

from epipipe import SEIIaR
from epipipe.classic import theory


@pytest.mark.parametrize(
    ("value", "expected", "digits"),
    [
        (theory.final_susceptible(2.5), 0.107355, 6),
        (theory.peak_threshold_beta(0.2, 10, 1e-4), 0.228021, 6),
        (theory.vaccination_threshold(2.5, 1e-4), 0.5999, 9),
        (theory.extinction_probability(0.25, 10, 0.1), 0.3950, 4),
        (theory.extinction_probability(0.25, 10, 1e-5), 0.4, 4),
        (theory.isolation_threshold(SEIIaR(), 0.1), 0.3632, 4),
        (theory.isolation_threshold(SEIIaR(), 0), 0.3662, 4),
        (theory.sir_growth_rate(0.25, 10, 1e-6), 0.15, 6),
        (
            theory.chain_binomial_peak(0.25, 10, 1e-3, 1e-4, 80),
            theory.peak_infected(2.5, 1e-4),
            4,
        ),
    ],
)
def test_known_values(value, expected, digits):
    assert value == pytest.approx(expected, abs=10**-digits / 2)


def test_growth_stops_at_the_isolation_threshold():
    r_s = theory.isolation_threshold(SEIIaR(beta=0.9, r_a=0.3), 0.25)
    params = SEIIaR(beta=0.9, r_a=0.3, r_s=r_s)
    assert theory.seiiar_growth_rate(params, 0.25) == pytest.approx(0, abs=1e-12)
    assert theory.seiiar_r0(params, 0.25) == pytest.approx(1)


@pytest.mark.parametrize("beta", [0, 0.05])
def test_without_an_outbreak_there_are_no_thresholds(beta):
    assert theory.final_susceptible(10 * beta) == 1
    assert theory.extinction_probability(beta, 10, 0.1) == 1
    assert theory.vaccination_threshold(10 * beta, 1e-4) is None
    assert theory.isolation_threshold(SEIIaR(beta=beta), 0.1) is None
