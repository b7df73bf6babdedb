import io

import numpy as np
import pandas as pd

from epipipe.plotting.saving import MOST_CELLS, as_csv


def exported(**tables):
    return pd.read_csv(io.StringIO(as_csv(tables, stand_in=False)))


def test_small_tables_are_kept_whole_one_below_the_other():
    table = exported(a=pd.DataFrame({"x": [1, 123456789]}), b=pd.DataFrame({"y": [-0.25, np.nan]}))
    assert list(table.table) == ["a", "a", "b", "b"]
    assert list(table.x[:2]) == [1, 123456789] and table.y.count() == 1 and table.y[2] == -0.25


def test_an_ensemble_is_summarised_for_each_town_and_time():
    run, time, town = np.indices((201, 3, 2)).reshape(3, -1)
    table = exported(runs=pd.DataFrame({"run": run, "time": time, "town": town, "I": run + town}))
    assert len(table) == 6
    assert list(table.iloc[-1][["town", "I_mean", "I_2.5%", "I_97.5%"]]) == [1, 101, 6, 196]


def test_a_long_curve_is_thinned_and_a_short_one_beside_it_is_not():
    curves = [pd.DataFrame({"case": str(n), "time": range(n), "I": 0.5}) for n in (100_000, 40)]
    table = exported(curves=pd.concat(curves))
    long, short = (table.time[table.case == n] for n in (100_000, 40))
    assert 1000 < len(long) < MOST_CELLS / 3 and (long.min(), long.max()) == (0, 99_999)
    assert list(short) == list(range(40))


def test_curves_with_dates_are_shortened_too():
    time = np.tile(np.arange(1000), 20)
    dates = pd.Timestamp("2020-03-01") + pd.to_timedelta(time, "D")
    table = pd.DataFrame({"town": np.arange(20).repeat(1000), "time": time, "date": dates})
    lines = as_csv({"outputs": table}, stand_in=False).splitlines()
    assert len(lines) < len(table) / 3 and lines[-1].startswith("outputs,19,999,")
