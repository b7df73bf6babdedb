"""What the runs of one case come to."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.io.tables import Tables
from epipipe.statistics.ensembles import band, in_blocks, over_runs, paired
from epipipe.statistics.recorder import MEASURES, PREVALENCE, TOWNS_REACHED, overall


def summarise_case(
    names: Mapping[str, str], tables: Tables, settings: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    """The case's row of the summary, and its rows of the other tables."""
    runs, days, outputs = settings["runs"], settings["days"], settings["outputs"]
    towns, mark, model = tables["towns"], {"stand_in": tables.stand_in}, settings["declaration"]
    outcomes = outcomes_over_runs(tables, runs)
    of_everybody = outcomes[outcomes.group.isna() & outcomes.town.isna()].output if outputs else []
    bands = _bands(tables, list(of_everybody), runs, days)
    if outputs:
        people = round(outcomes.people[0])
        outcomes.insert(3, "name", _names_of(outcomes.town, towns))
        for table in (outcomes, bands):
            table.insert(1, "kind", table.output.map(settings["kinds"]))
        parts = {"outputs": outcomes.drop(columns="reached").assign(**mark), "output_curves": bands}
    else:  # the shorthand's tables have a column for each output, where the others have rows
        people, by_output = towns.residents.sum(), bands.set_index("time").groupby("output")
        wide = [one.drop(columns="output").add_prefix(f"{name}_") for name, one in by_output]
        parts = {"towns": towns.merge(outcomes).assign(**mark)}
        parts["curves"] = pd.concat(wide, axis=1).reset_index()
    row = {"towns": len(towns), "people": people, "runs": runs, "days": days}
    given = ("model", "method", "calibration", "start")
    row |= {key: settings[key] for key in given if settings.get(key)}
    row |= {"processes": ", ".join(model["processes"])} if "processes" in model else {}
    if infected := model.get("infected"):
        curves = tables.pieces("curves", ["run", *infected] if outputs else None)
        row |= dict(over_runs(overall(curves, infected)).iloc[0])
    named = {name: part.assign(**names)[[*names, *part]] for name, part in parts.items()}
    return {**names, **row, **mark, **settings["taken"]}, named


def _names_of(numbers: pd.Series, towns: pd.DataFrame) -> pd.Series:
    names = numbers.map(dict(enumerate(towns.get("name", []))))
    return names.astype("str").where(names.notna())


def _layout(tables: Tables) -> tuple[pd.DataFrame, list[str]]:
    """The rows that each run has among the outcomes, and what is measured in them."""
    first = next(tables.pieces("outcomes"))
    measured = [name for name in MEASURES if name in first]
    return first[first.run == 0].drop(columns=["run", *measured]), measured


def outcomes_over_runs(tables: Tables, runs: int) -> pd.DataFrame:
    """The median and the range of each row's measures, and the share of runs that reach it."""
    keys, measured = _layout(tables)

    def numbered() -> Iterator[pd.DataFrame]:
        for piece in tables.pieces("outcomes", measured):
            yield piece.assign(row=np.arange(len(piece)) % len(keys))

    def quantiles(block: pd.DataFrame) -> pd.DataFrame:
        arrays = {name: block[name].to_numpy().reshape(runs, -1) for name in measured}
        return over_runs(arrays).assign(reached=np.isfinite(arrays["arrival_day"]).mean(axis=0))

    return keys.join(in_blocks(quantiles, numbered, "row", keys=len(keys), runs=runs))


def require_same_draws(
    case: Mapping[str, Any], baseline: Mapping[str, Any], names: Mapping[str, str]
) -> None:
    """Of their settings. An approximate posterior is drawn again for a case with a shorter step."""
    if case.get("draws") != baseline.get("draws"):
        dt = min(one["taken"]["dt"] or 1 for one in (case, baseline))
        raise InputError(
            f"scenarios.{names['scenario']} cannot be compared with its baseline "
            f"{names['baseline']}: one needs another step or method than {case['calibration']} "
            "had, and so they have different draws from its approximate posterior. Give both "
            f"`method: tau_leap` and `dt: {dt:.15g}`."
        )


def differences(case: Tables, baseline: Tables, settings: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each of the case's outcomes: each run's, less that of the baseline's same run."""
    (keys, measured), runs = _layout(case), settings["runs"]
    keys = keys.drop(columns="people", errors="ignore")

    def numbered() -> Iterator[pd.DataFrame]:
        for arm, tables in enumerate((case, baseline)):
            # The baseline may have more rows, and list its outputs in another order.
            rows = _layout(tables)[0].merge(keys.reset_index(names="row"), how="left").row
            for piece in tables.pieces("outcomes", ["run", *measured]):
                yield piece.assign(arm=arm, row=np.resize(rows, len(piece)))

    def of_a_block(block: pd.DataFrame) -> pd.DataFrame:
        block = block.sort_values(["arm", "run", "row"])
        arms = {name: block[name].to_numpy().reshape(2, runs, -1) for name in measured}
        return _by_measure(arms, block.row.unique())

    table = in_blocks(of_a_block, numbered, "row", keys=len(keys), runs=2 * runs)
    if not settings["outputs"]:  # the shorthand's outcomes are of the towns alone
        infected = settings["declaration"]["infected"]
        own, other = (overall(one.pieces("curves"), infected) for one in (case, baseline))
        arms = {name: (own[name], other[name]) for name in measured if name in own}
        table = pd.concat([_by_measure(arms, [-1]), table])
        keys = keys.reindex(range(-1, len(keys))).assign(output=PREVALENCE, group=None)
    keys = keys[["output", "group", "town"]].astype({"group": "str"})
    keys["name"] = _names_of(keys.town, case["towns"])
    table = keys.join(table.set_index("row"), how="inner").reset_index(drop=True)
    table.loc[table.measure.str.endswith("day"), table.filter(like="relative").columns] = np.nan
    return table[table.pairs > 0].assign(stand_in=case.stand_in or baseline.stand_in)


def _by_measure(arms: Mapping[str, Any], rows: Any) -> pd.DataFrame:
    each = {name: paired(*both).assign(row=rows) for name, both in arms.items()}
    return pd.concat(each, names=["measure"]).reset_index("measure")


def _bands(tables: Tables, outputs: list[str], runs: int, days: int) -> pd.DataFrame:
    """The mean and the range of the runs, by output and day."""
    names = outputs or [PREVALENCE, TOWNS_REACHED]

    def of_a_block(curves: pd.DataFrame) -> pd.DataFrame:
        curves = curves if outputs else curves.assign(**{PREVALENCE: curves.I + curves.Ia})
        bands = {name: band(curves[name], curves["time"]) for name in names}
        return pd.concat(bands, names=["output"]).reset_index("output")

    read = partial(tables.pieces, "curves", ["time", *outputs] if outputs else None)
    bands = in_blocks(of_a_block, read, "time", keys=days + 1, runs=runs)
    return bands.sort_values("output", key=lambda column: column.map(names.index), kind="stable")
