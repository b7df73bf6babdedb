"""What a forecast hub accepts, from its tasks.json (hubverse.io), and the files of its models."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epipipe.errors import InputError
from epipipe.io.selection import listed

DAYS_IN = {"day": 1, "week": 7}
DATE, LEVEL = "target_end_date", "output_type_id"
TEAM_AND_MODEL = re.compile(r"[A-Za-z0-9_+]+-[A-Za-z0-9_+]+")
_FILE = re.compile(r"\d{4}-\d\d-\d\d-(.+)\.(csv|parquet)")


def _allowed(values: Mapping[str, Any]) -> list[Any]:
    return [*(values.get("required") or ()), *(values.get("optional") or ())]


@dataclass(frozen=True)
class Hub:
    """One target of a hub, which is forecast in quantiles some days or weeks ahead."""

    source: str
    target: Mapping[str, str]  # its values of the task's columns
    columns: Mapping[str, Mapping[str, Any]]  # each with its required and its optional values
    round_column: str
    deadline: int  # in days after the round's date
    step: int  # the days of one horizon
    levels: Mapping[str, Any]
    value: Mapping[str, Any]  # its type, and perhaps a minimum and a maximum

    def round_after(self, origin: str) -> str:
        """The first that is still open when the data of this date are there."""
        rounds = pd.to_datetime(sorted(_allowed(self.columns[self.round_column])))
        days_left = (rounds - pd.Timestamp(origin)).days + self.deadline
        if not len(found := rounds[(days_left > 0) & (days_left <= 7)]):
            raise InputError(
                f"{self.source} has no round that closes within a week after {origin}, the date "
                f"of the last data. Its rounds go from {rounds[0]:%Y-%m-%d} to "
                f"{rounds[-1]:%Y-%m-%d}; get the hub's present file, or choose other origins."
            )
        return f"{found[0]:%Y-%m-%d}"

    def submission(self, forecast: pd.DataFrame) -> pd.DataFrame:
        """Valid rows, from those of `hubverse_table`, whose index they keep."""
        if "group" in forecast or forecast.target.nunique() > 1:
            raise InputError(
                f"{self.source} takes one series for each location, and the forecast has several"
            )
        if not pd.api.types.is_string_dtype(forecast[DATE]):
            raise InputError(f"{self.source} needs dates, and the data have none")
        origins = forecast.reference_date
        rounds = origins.map({one: self.round_after(one) for one in origins.unique()})
        days = (pd.to_datetime(forecast[DATE]) - pd.to_datetime(rounds)).dt.days
        intervals = (pd.to_datetime(forecast[DATE]) - pd.to_datetime(origins)).dt.days
        if (days % self.step).any() or (intervals != self.step * forecast.horizon).any():
            raise InputError(
                f"{self.source} asks for counts over {self.step} days that end a whole number of "
                f"such steps after {rounds.iloc[0]}, and the data have other intervals"
            )
        known = {self.round_column: rounds, "horizon": days // self.step, **self.target}
        known |= {DATE: forecast[DATE], "location": forecast.location}
        columns = {name: known.get(name) for name in self.columns}
        rows = pd.DataFrame(columns, forecast.index).assign(output_type="quantile")
        rows[LEVEL], rows["value"] = forecast[LEVEL], self._checked_values(forecast.value)
        rows = rows[rows[LEVEL].round(6).isin(_allowed(self.levels))]
        if rows.empty:
            raise InputError(f"{self.source} asks for none of the quantiles that a forecast has")
        for name, values in {**self.columns, LEVEL: self.levels}.items():
            self._check_column(rows, name, values)
        return rows

    def _checked_values(self, values: pd.Series) -> pd.Series:
        low, high = self.value.get("minimum", -np.inf), self.value.get("maximum", np.inf)
        if not (is_valid := np.isfinite(values) & values.between(low, high)).all():
            raise InputError(
                f"{self.source} takes values from {low:g} to {high:g}, and the forecast has "
                f"{values[~is_valid].iloc[0]:g}; give the observation another distribution"
            )
        return values.round().astype(np.int64) if self.value["type"] == "integer" else values

    def _check_column(self, rows: pd.DataFrame, name: str, values: Mapping[str, Any]) -> None:
        allowed = _allowed(values)
        if rows[name].isna().all():
            if allowed:
                raise InputError(f"{self.source} asks for {name}, which a forecast does not have")
            return
        if unknown := set(rows[name].unique().tolist()) - set(allowed):
            raise InputError(
                f"{self.source} does not take the {name} {min(unknown)}; it takes "
                f"{listed(map(str, allowed), 8)}"
            )
        for _, own in rows.groupby(self.round_column) if name != self.round_column else ():
            if lacking := set(values.get("required") or ()) - set(own[name].unique().tolist()):
                raise InputError(
                    f"{self.source} requires the {name} {min(lacking)}, which the forecast lacks"
                )

    def files(self, rows: pd.DataFrame, model: str) -> Iterator[tuple[str, pd.DataFrame]]:
        """The name and the rows of each round's file."""
        for date, own in rows.groupby(self.round_column):
            yield file_name(str(date), model), own

    def read_models(self, paths: Iterable[str | PathLike[str]]) -> pd.DataFrame:
        """Their quantiles of this target, with a column `model`. A folder is searched."""
        tables, wanted = [], [self.round_column, "location", DATE, LEVEL, "value"]
        for file in model_files(paths):
            try:
                is_text = file.suffix == ".csv"
                table = pd.read_csv(file, dtype=str) if is_text else pd.read_parquet(file)
                is_wanted = table.output_type == "quantile"
                is_wanted &= (table[list(self.target)] == pd.Series(self.target)).all(axis=1)
                table = table.loc[is_wanted, wanted].astype(str)
                table = table.astype({LEVEL: float, "value": float}).round({LEVEL: 6})
            except (OSError, ValueError, KeyError, AttributeError) as cause:
                raise InputError(f"{file} is no submission to this hub: {cause}") from None
            tables.append(table.assign(model=_FILE.sub(r"\1", file.name)))
        return pd.concat(tables, ignore_index=True)


def model_files(paths: Iterable[str | PathLike[str]]) -> list[Path]:
    files = []
    for path in (Path(one).expanduser() for one in paths):
        own = [one for one in (path, *sorted(path.rglob("*"))) if _FILE.fullmatch(one.name)]
        if not (own := list(filter(Path.is_file, own))):
            raise InputError(f"{path} neither is nor holds a file like 2025-01-04-team-model.csv")
        files += own
    return list(dict.fromkeys(files))


def file_name(round_: str, name: str) -> str:
    """Of a model's submission."""
    if not TEAM_AND_MODEL.fullmatch(name):
        raise InputError(
            "a hub knows a model by a name like team-model, in which each part has only letters, "
            f"digits, _ and +; got {name!r}"
        )
    return f"{round_}-{name}.csv"


def read_hub(path: str | PathLike[str], target: str | None = None) -> Hub:
    try:
        found = dict(_targets(json.loads(Path(path).expanduser().read_bytes()), str(path)))
    except OSError as cause:
        raise InputError(f"cannot read {path}: {cause.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError) as cause:
        raise InputError(f"{path} is not a hub's tasks.json: {cause!r}") from None
    if not found:
        raise InputError(f"{path} has no target with quantiles for some days or weeks ahead")
    if target not in found and (target or len(found) > 1):
        raise InputError(f"choose the target that the data count; {path} has {listed(found)}")
    return found[target] if target else next(iter(found.values()))


def _targets(tasks: Any, source: str) -> Iterator[tuple[str, Hub]]:
    """If several rounds describe a target, the last of them holds."""
    for round_ in tasks["rounds"]:
        due = round_["submissions_due"]
        for task in round_["model_tasks"] if round_["round_id_from_variable"] else ():
            quantile, columns = task["output_type"].get("quantile"), task["task_ids"]
            for about in task["target_metadata"]:
                if not (quantile and about["is_step_ahead"] and about["time_unit"] in DAYS_IN):
                    continue
                value = quantile["value"]
                value = value | {"type": "integer"} if about["target_units"] == "count" else value
                yield (
                    about["target_id"],
                    Hub(
                        source,
                        about["target_keys"] or {},
                        columns,
                        round_["round_id"],
                        due["end"] if "relative_to" in due else 0,
                        DAYS_IN[about["time_unit"]],
                        quantile[LEVEL],
                        value,
                    ),
                )
