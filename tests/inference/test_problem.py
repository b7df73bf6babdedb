"""Models, data and settings that do not go together."""

import pytest

from epipipe import calibrate, log_likelihood
from support.outbreak_models import AGES, SIR, WITH_AGES

DATA = {"time": [1, 2, 3], "cases": [1, 0, 2]}
TOWNS = {"matrix": [[90, 8], [3, 40]], "initial": {"I": {0: 2}}}


def without(section):
    return {name: one for name, one in SIR.items() if name != section}


@pytest.mark.parametrize(
    ("model", "data", "keywords", "message"),
    [
        (without("observations"), DATA, {}, r"no observations.*cases: Poisson\(infection\)"),
        (without("priors"), DATA, {}, "no priors, so there is nothing to fit"),
        (SIR | {"define": {"draw": "beta"}}, DATA, {}, "draw is the title of a column"),
        (SIR, DATA | {"cases": [1, 0.5, 2]}, {}, "cases at time 2 is 0.5, but a Poisson"),
        (SIR, DATA, {"method": "binomial", "dt": 0.3}, "time 1 is no whole number of steps"),
        (SIR, DATA, {"method": "nuts"}, "method should be 'binomial'"),
        (SIR, DATA, {"days": 30}, "leave out days, as the data say"),
        (SIR, DATA, {"particle": 30}, "did you mean particles"),
        (SIR, DATA, {"paramters": {}}, "no keyword paramters here; did you mean parameters"),
        (SIR, DATA | {"group": ["old"] * 3}, {}, "the group 'old', but there are no groups"),
        (SIR, DATA | {"town": ["a", "b", "a"]}, {}, "names the town 'a', but there is no matrix"),
        (SIR, DATA | {"region": ["west"] * 3}, TOWNS, "region 'west', which is not defined"),
        (SIR, DATA, TOWNS | {"regions": {"west": [5]}}, r"regions\['west'\] names 5"),
        (SIR, DATA, TOWNS | {"regions": {"west": []}}, "the region west has no towns"),
        (SIR, DATA, {"schedule": [{"day": "2020-03-01", "beta": 1}]}, "the data have no dates"),
        (SIR, DATA, {"schedule": [{"day": "chnge", "beta": 1}]}, "chnge is no parameter; did you"),
        (SIR, DATA, {"schedule": [{"day": 1, "beta": "I"}]}, "beta: I is no parameter"),
        (SIR, DATA, TOWNS | {"schedule": [{"day": 1, "travel": "rho"}]}, "cannot be fitted"),
        (SIR, DATA, TOWNS | {"matrix": [[9] * 50] * 50}, "too large.*use the method binomial"),
        (WITH_AGES, DATA, AGES | {"parameters": {"rho": [0.2, 0.6]}}, "people who differ in rho"),
        (SIR, DATA, {"parameters": {"first": 0}}, "impossible.*cannot give cases at time 1"),
        (SIR | {"priors": {"beta": "Uniform(-2, -1)"}}, DATA, {}, "the rate of infection is -"),
    ],
)
@pytest.mark.filterwarnings("ignore:Nobody is in I at the start")  # which explains one of them
def test_calibrate_names_the_cause(model, data, keywords, message):
    with pytest.raises(ValueError, match=message):
        calibrate(model, data, **keywords)


def test_a_particle_filter_takes_no_matrix():
    with pytest.raises(ValueError, match="a particle filter collapses among many towns"):
        log_likelihood(SIR, DATA, **TOWNS)


@pytest.mark.parametrize("method", ["ode", "binomial"])
def test_a_negative_rate_is_an_error_and_no_likelihood(method):
    with pytest.raises(ValueError, match="the rate of infection is -"):
        log_likelihood(SIR, DATA, method=method, parameters={"beta": -1}, particles=8)


def test_data_of_one_named_place_count_everyone():
    named = log_likelihood(SIR, DATA | {"region": ["West"] * 3}, method="ode")
    assert named == log_likelihood(SIR, DATA, method="ode")


def test_a_lacking_row_is_refused_only_where_it_lengthens_a_count():
    data = {"time": [1, 2, 3, 5, 6, 7], "cases": [1, 0, 2, 3, 3, 5]}
    with pytest.raises(ValueError, match="gaps="):
        log_likelihood(SIR, data, method="ode")
    prevalence = SIR | {"observations": {"cases": "Poisson(I)"}}
    assert not log_likelihood(prevalence, data, method="ode").warnings
