import pytest
import yaml

from epipipe import SEIIaR
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.config import validate
from epipipe.errors import InputError
from epipipe.pipeline.settings import restore_settings
from support.pipeline import QUICK, raw_config, valid_config


def change(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    return value


def test_the_shipped_files_are_valid_and_hold_table_1():
    assert valid_config().tfy4235.seiiar.params == SEIIaR()
    assert valid_config(QUICK).tfy4235.norway.runs < valid_config().tfy4235.norway.runs


def test_numbers_that_arrive_as_strings_are_numbers():
    config = valid_config(yaml.safe_load("{seed: '5', tfy4235: {ode: {infected_fraction: 1e-3}}}"))
    assert (config.seed, config.tfy4235.ode.infected_fraction) == (5, 0.001)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("sead", 3, "unknown key; did you mean seed?"),
        ("tfy4235.sir.gamma", 0.1, "unknown key; the keys here are beta, tau"),
        ("tfy4235.sir.beta", -0.25, "greater than or equal to 0"),
        ("tfy4235.sir.beta", True, "should be a number"),
        ("tfy4235.sir.beta", "fast", "valid number"),
        ("tfy4235.sir.tau", float("inf"), "finite"),
        ("tfy4235.sir", 3, "should be a section with beta, tau"),
        ("tfy4235.seiiar.f_s", 1.2, "less than or equal to 1"),
        ("tfy4235.two_towns.names", ["Hamar"], "should have 2 entries"),
        ("tfy4235.two_towns.names", "Hamar", "should be a list"),
        ("tfy4235.dt", 0.2, "divide half a day"),
        ("tfy4235.dt", 0, "greater than 0"),
        ("tfy4235.days", 1.5, "whole number"),
        ("tfy4235.early_days", 200, "more than days"),
        ("tfy4235.timestep.dts", 0.1, "should be a list"),
        ("tfy4235.timestep.dts", [], "at least 1"),
        ("tfy4235.stochastic_sir.infected", 100_001, "population of 100,000"),
        ("tfy4235.extinction.most_infected", 100_001, "population of 100,000"),
        ("tfy4235.one_town.exposed", 100_001, "population of 100,000"),
        ("tfy4235.isolation.last_day", 15, "after first_day"),
        ("tfy4235.two_towns.exposed", 9001, "the 9,000 who live and work in town 0"),
        ("tfy4235.ten_towns.exposed_town", 10, "from 0 to 9"),
        ("tfy4235.norway.exposed", 400_000, "who live and work in town 0"),
        ("tfy4235.norway.exposed_town", 356, "from 0 to 355"),
        ("tfy4235.norway.runs", 1, "greater than or equal to 2"),
        ("hppc.dt", 0.3, "divide a day"),
        ("hppc.dt", 1e-05, "0.001"),
        ("hppc.coarse_dt", 400.0, "more than days"),
        ("hppc.outbreak.infected", 1000, "nobody susceptible"),
        ("hppc.vaccinated.immune", 1000, "the 999 who are not infected"),
        ("hppc.fit.noise", "normal", "'poisson'"),
        ("hppc.fit.population", -1, "greater than 0"),
        ("practical6.sis.step", 7.0, "should divide t_end, 30"),
        ("practical6.exponential.fine_step", 1e-09, "at most 100,000"),
        ("practical6.exponential.c", 500.0, "above 100"),
        ("mod510.lattice.q", 1.5, "less than or equal to 1"),
        ("mod510.lattice.ny", 10**7, "nx × ny above 100,000,000"),
        ("mod510.si.more_infected", 683, "nobody susceptible among 683"),
        ("mod510.si.counted_at", 301, "after the last step, 300"),
        ("mod510.extensions.ages.old", 684, "more than the 683 walkers"),
        ("mod510.diamond_princess.infected", 3712, "3711"),
        ("mod510.diamond_princess.incubation_days", -1, "greater than or equal to 0"),
        ("mod510.diamond_princess.days_until_found", 0.5, "greater than or equal to 1"),
        ("data_dir", __file__, "is a file"),
        ("data_url", "somewhere", "https"),
    ],
)
def test_a_bad_setting_gets_one_line_with_its_key_and_value(key, value, reason):
    with pytest.raises(InputError) as error:
        valid_config(change(key, value))
    _, line = str(error.value).splitlines()
    assert f"{key} = {value}: " in line
    assert reason in line


@pytest.mark.parametrize(
    ("key", "value", "place"),
    [
        ("tfy4235.timestep.dts", [0.3], "dts[0] = 0.3"),
        ("tfy4235.two_towns.matrix", [[90, -1], [0, 5]], "matrix[0][1] = -1"),
        ("tfy4235.two_towns.matrix", [[90, 1], [5]], "matrix[1] = [5]"),
    ],
)
def test_a_bad_entry_is_named_by_its_place(key, value, place):
    with pytest.raises(InputError) as error:
        valid_config(change(key, value))
    _, line = str(error.value).splitlines()
    assert place in line


def test_a_missing_key_is_named():
    raw = raw_config()
    del raw["tfy4235"]["sir"]["tau"]
    with pytest.raises(InputError, match=r"tfy4235\.sir\.tau is missing"):
        validate(raw)


@pytest.mark.parametrize(("content", "cause"), [("1,2\n3,4\n", "has 2 towns"), ("<html>", "row 1")])
def test_a_wrong_data_file_is_never_replaced_by_the_stand_in(content, cause, tmp_path):
    (tmp_path / "population_structure.csv").write_text(content)
    with pytest.raises(InputError, match=f"population_structure.csv.*{cause}.*fetch_data"):
        valid_config({"data_dir": str(tmp_path)})


def test_a_job_can_read_only_the_settings_that_it_was_given():
    settings = restore_settings(Exam, {"sir": {"beta": 0.5, "tau": 4}})
    assert settings.sir.r0 == 2
    with pytest.raises(AttributeError, match="days"):
        _ = settings.days


@pytest.mark.parametrize(
    ("name", "reason"), [("a\nb", "one line"), (" ", "visible"), ("x" * 31, "at most 30")]
)
def test_a_name_that_cannot_be_drawn_is_refused(name, reason):
    with pytest.raises(InputError, match=rf"two_towns.names\[1\] = [^:]*: .*{reason}"):
        valid_config(change("tfy4235.two_towns.names", ["Hamar", name]))
