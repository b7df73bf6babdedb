"""Each command under "Common sources" in docs/files.md, on a small file in its source's layout."""

import gzip
import re

import pandas as pd
import pytest

from support.inputs import INPUTS, fitted, summary
from support.pipeline import ROOT
from support.saved import as_text, as_xlsx

COMMANDS = re.findall(r"\| `epipipe (matrix|fit) (.+)` \|", (ROOT / "docs/files.md").read_text())
PAIRS = [("11", "11", 500), ("11", "12", 30), ("12", "11", 20), ("12", "12", 700)]
FLOWS = PAIRS[1:3]
NEW = pd.read_csv(INPUTS / "incidence_cases.csv", parse_dates=["date"])
TOTALS = pd.read_csv(INPUTS / "confirmed_recovered_deaths.csv")
TOTAL = NEW.cases.cumsum()


def statbank(*years):
    title = "03321: Employed persons, by municipality of work, municipality of residence and year"
    rows = [[f"{b} {b}by", f"{a} {a}by", *[n] * len(years)] for a, b, n in PAIRS]
    return as_xlsx([[title], [], ["", "", "Employed persons"], ["", "", *years], *rows])


def with_others(table, **others):
    """The rows again, for other regions or years that have other counts."""
    counts = table.select_dtypes("number").drop(columns=list(others), errors="ignore")
    copies = [table.assign(**counts * 3, **{title: value}) for title, value in others.items()]
    return pd.concat([*copies, table]).to_csv(index=False)


FILES = {
    "statbank.xlsx": statbank("2021"),
    "statbank_years.xlsx": statbank("2020", "2021"),
    "edges.csv": as_text([["from", "to", "n"], *([f"m{a}", f"m{b}", n] for a, b, n in FLOWS)]),
    "pop_wo_com.csv": "location,pop\nm11,500\nm12,700\n",
    "mobility.csv": as_text([["ori", "dest", "amount"], *FLOWS]),
    "geodata.csv": "USPS,subpop,population\nXX,11,530\nXX,12,720\n",
    "commuter_mobility.txt": "0.0 29.8\n20.1 0.0\n",
    "residents.csv": "530\n720\n",
    "counties.csv": as_text(
        [["home_state", "home_county", "work_state", "work_county", "workers"]]
        + [[a, "001", b, "001", n] for a, b, n in PAIRS]
    ),
    "od_main.csv.gz": gzip.compress(
        as_text(
            [["w_geocode", "h_geocode", "S000", "SA01"], *([b, a, n, 1] for a, b, n in PAIRS)]
        ).encode()
    ),
    "odwp01ew.csv": as_text(
        [["Lower tier local authorities code", "label", "LTLA of workplace code", "label", "Count"]]
        + [["11", "A", "-8", "Does not apply", 498], ["11", "A", "999999999", "Outside UK", 1]]
        + [["11", "A", "888888888", "Offshore installation", 1]]
        + [[a, "", b, "", n] for a, b, n in PAIRS[1:]]
    ),
    "od.csv": as_text([["geo_code1", "geo_code2", "all", "from_home"], *([*x, 0] for x in PAIRS)]),
    "days.csv": as_text(
        [
            ["Day", "Origin", "Destination", "Index"],
            *([day, a, b, n * day] for day in (1, 2) for a, b, n in FLOWS),
        ]
    ),
    "epiestim.csv": (INPUTS / "incidence_dates_I.csv").read_text(),
    "confirmed_global.csv": as_text(
        [["Province/State", "Country/Region", "Lat", "Long", *NEW.date.dt.strftime("%m/%d/%y")]]
        + [["", name, 60.5, 8.5, *TOTAL * times] for name, times in (("Denmark", 3), ("Norway", 1))]
    ),
    "owid.csv": with_others(
        pd.DataFrame(
            {
                "location": "Norway",
                "date": NEW.date,
                "total_cases": TOTAL,
                "new_cases": NEW.cases,
                "new_cases_smoothed": 1.5,
                "total_deaths": 0,
            }
        ),
        location="Oman",
    ),
    "ecdc.csv": with_others(
        pd.DataFrame(
            {
                "country": "Norway",
                "indicator": "cases",
                "weekly_count": NEW.cases,
                "year_week": pd.date_range("2020-11-02", periods=30, freq="7D").strftime("%G-%V"),
                "cumulative_count": TOTAL,
            }
        ),
        country="Poland",
        indicator="deaths",
    ),
    "msis.csv": with_others(
        pd.DataFrame(
            {
                "location_code": "norge",
                "date": NEW.date,
                "n": NEW.cases,
                "year": 2020,
                "date_of_publishing": "2032-01-01",
            }
        ),
        location_code="county03",
        year=2021,
    ),
    "dpc.csv": pd.DataFrame(
        {
            "data": TOTALS.date + "T18:00:00",
            "totale_positivi": TOTALS.eval("confirmed - recovered - deaths"),
            "dimessi_guariti": TOTALS.recovered,
            "deceduti": TOTALS.deaths,
        }
    ).to_csv(index=False),
    "line_list.csv": pd.DataFrame({"date_of_onset": NEW.date.repeat(NEW.cases)})
    .assign(date_of_report="2032-01-01")
    .to_csv(index=False),
    "totals.csv": TOTALS.to_csv(index=False),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    for name, content in FILES.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def test_every_file_has_a_command():
    assert set(FILES) <= {word for _, arguments in COMMANDS for word in arguments.split()}


@pytest.mark.parametrize(("command", "arguments"), COMMANDS)
def test_the_command_gives_the_right_value(command, arguments, folder):
    if command == "matrix":
        assert summary(arguments, folder) == (2, 1250, 50)
    else:
        assert fitted(f"{arguments} -N 5000", folder)["r0"]["value"] == pytest.approx(3, abs=0.06)
