"""Which columns are fitted, and whether they hold prevalence, new cases or running totals."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Floats
from epipipe.errors import InputError
from epipipe.io.intervals import Clock, Series
from epipipe.io.labels import (
    Meaning,
    is_exact,
    is_time_title,
    is_title_of,
    is_word,
    meaning,
    people_in,
    words_in,
)
from epipipe.io.options import Reading
from epipipe.io.selection import Table, listed

ROLES = ("S", "I", "R", "cases")
_AVERAGE = re.compile(r"average|avg|smooth|rolling|moving|(?<![a-z])ma.?\d|\d.?dma", re.IGNORECASE)
_OVER_DAYS = re.compile(r"(\d+).?(days?|tage?|d\b)", re.IGNORECASE)
_OVER_A_WEEK = re.compile(r"weekly|(per|past|last).week", re.IGNORECASE)
_DAILY = re.compile(r"daily|per.day", re.IGNORECASE)
_COUNTS = {"prevalence": "a prevalence", "incidence": "new cases", "cumulative": "a running total"}
_SUITED = {  # the kinds of column that can be compared with each kind of observation
    "incidence": ("incidence", "cumulative"),
    "prevalence": ("prevalence",),
    None: ("prevalence", "cumulative"),
}
_DEATHS = re.compile(r"death|dead|died|deceased", re.IGNORECASE)

# A running total ends near its highest value, and falls only now and then, by a correction.
LEAST_END, MOST_FALLS = 0.8, 1 / 3
LONG_RISE = 14  # rows, in which noise would nearly always make new cases fall


class Counted(NamedTuple):
    columns: list[int]  # to be added up
    kind: str | None = None  # None for a compartment such as S or R, which is taken as it is
    is_stated: bool = False  # by an option or a title


class Modelled(NamedTuple):
    """What a model's observation is of."""

    kind: str | None = "incidence"  # of a transition, "prevalence", or None if it only accumulates
    may_be_negative: bool = False
    is_count: bool = True  # by its distribution


def _counted(
    table: Table,
    name: str | None,
    columns: list[int],
    usual: str | None,
    given: str | None,
    reading: Reading,
    is_one_of_several: bool = False,
) -> Counted:
    """The kind of these columns: by the option, by their titles, or else the `usual` one.

    `name` is that of a model's observation. Without one, a title must also say what it counts.
    Among several series a title goes before the option, which cannot tell them apart.
    """
    # The label of the chosen rows may say it too, as in metric=cumulative_cases.
    chosen = [one for values in reading.where.values() for one in values if meaning(one).quantity]
    said, hinted = set[str](), set[str]()
    for title in (*(table.titles[at] for at in columns), *chosen):
        one = meaning(title)
        # Words such as daily and total are sure only of cases: those in bed are counted daily too.
        is_sure = not one.is_hint or (one.quantity == "cases" and (name or usual != "prevalence"))
        if is_sure and (name or (one.quantity and one.kind != "unclear")):
            said |= one.kinds
        elif title != name:
            hinted |= one.kinds
    if given and not (is_one_of_several and len(said) == 1):
        return Counted(columns, given, True)
    kind = min(said, default=usual)
    if not kind or len(said) > 1 or (hinted - {kind} and not reading.observed):
        what = "column" if table.body.places is None else "series"
        title = table.joined_titles(columns)
        raise ask_for_the_kind(f"{table.body.source}: the {what} {title!r}", reading)
    return Counted(columns, kind, bool(said))


def choose_counts(
    table: Table, named: Mapping[str, list[int]], taken: Collection[int], reading: Reading
) -> dict[str, Counted]:
    """S, I and R for the SIR model. I may hold cases, and cumulative ones may come with R."""
    source, titles = table.body.source, table.titles
    if {"I", "cases"} <= set(named):
        raise InputError(f"give {reading.name('column')} for I or for cases, not for both")
    taken = {*taken, *(at for one in named.values() for at in one)}
    free = {at: meaning(title) for at, title in enumerate(titles) if at not in taken}
    columns = {role: named[role] for role in "SR" if role in named}
    if "cases" not in named:
        columns = _compartments(table, free, reading) | columns
    main = named.get("I") or named.get("cases") or _infected_or_cases(table, free, columns, reading)
    for at in named.get("R", []):
        if meaning(titles[at]).kind == "incidence":
            raise InputError(
                f"{source}: R counts all who have recovered so far, and {titles[at]!r} does not"
            )
    if not main:
        _check_guesses(table, free, columns, reading)
        return {role: Counted(own) for role, own in columns.items()}

    quantity = "I" if "I" in named else "cases" if "cases" in named else free[main[0]].quantity
    is_with_R = quantity == "cases" and "R" in columns
    usual = "prevalence" if quantity == "I" else "cumulative" if is_with_R else None
    if table.joined_titles(main).upper() == "I" and table.titled("dates") and not columns:
        usual = None  # EpiEstim's I holds new cases
    counted = _counted(table, None, main, usual, _given_kind(reading), reading)
    if counted.kind == "incidence" or (counted.kind == "cumulative" and "R" not in columns):
        if both := [role for role in "SR" if role in named]:
            raise InputError(
                f"{both[0]} cannot be fitted together with {counted.kind} counts; leave it out"
            )
        columns = {}
    role = "I" if counted.kind == "prevalence" else "cases"
    _check_guesses(table, free, columns | {role: main}, reading)
    return {role: Counted(own) for role, own in columns.items()} | {"I": counted}


def _given_kind(reading: Reading) -> str | None:
    return "incidence" if reading.line_list else reading.observed


def choose_observed(
    table: Table,
    named: Mapping[str, list[int]],
    taken: Collection[int],
    modelled: Mapping[str, Modelled],
    reading: Reading,
) -> dict[str, Counted]:
    """A model's observations, each from the column with its name, such as cases or new_cases."""
    source, found = table.body.source, dict(named)
    for name in [name for name in modelled if name not in named]:
        used = {at for one in found.values() for at in one}
        alike = [
            at
            for at, title in enumerate(table.titles)
            if at not in {*taken, *used} and title not in modelled and is_title_of(name, title)
        ]
        wanted = reading.observed or modelled[name].kind or "cumulative"
        alike = [at for at in alike if wanted in meaning(table.titles[at]).kinds] or alike
        # Beside new_cases, a bare title such as cases stands for the running total.
        kinds = [one.kind for at in alike if not (one := meaning(table.titles[at])).is_hint]
        is_outdone = wanted in kinds and not meaning(name).kinds
        if (at := table.find(name)) is not None and at not in used and not is_outdone:
            found[name] = [at]
        elif alike:
            found[name] = _only(table, name, alike, reading)
    if not found:
        raise InputError(
            f"{source} needs a column named after an observation of the model "
            f"({', '.join(modelled)}), or else "
            f"{reading.pairs('column', {next(iter(modelled)): 'TITLE'})}; it has "
            f"{table.list_titles()}{about_line_lists(reading)}"
        )
    # Among several series, the option is for those that it suits.
    suited = [name for name in found if _given_kind(reading) in _SUITED[modelled[name].kind]]
    chosen = {}
    for name in [name for name in modelled if name in found]:
        title, kind = table.joined_titles(found[name]), modelled[name].kind
        if modelled[name].is_count and title != name and people_in(title):
            raise InputError(
                f"{source}: {title!r} is a rate or a share, but the model's observation {name} "
                f"counts people. Choose the counts with {reading.name('column')}, or observe that "
                "rate with a Normal or LogNormal distribution"
            )
        given = _given_kind(reading) if name in (suited or found) else None
        usual = kind or "cumulative"
        own = _counted(table, name, found[name], usual, given, reading, len(found) > 1)
        if own.kind not in _SUITED[kind]:
            has = "counts a transition" if kind == "incidence" else "is of a compartment"
            needs = "compartment" if own.kind == "prevalence" else "transition"
            raise InputError(
                f"{source}: the column {title!r} holds {_COUNTS[str(own.kind)]}, but the model's "
                f"observation {name} {has}. Observe a {needs} in its place, or give "
                f"{reading.option('observed', kind or 'prevalence')} to compare them as they are"
            )
        chosen[name] = own._replace(kind=kind and own.kind)
    return chosen


def check_titles(
    table: Table, counted: Counted, interval: float, has_unit: bool, reading: Reading
) -> None:
    """`interval` is the usual one between two reports: in days, if the times have a unit."""
    for title in (table.titles[at] for at in counted.columns):
        days, found = _OVER_DAYS.search(title), meaning(title)
        span = int(days[1]) if days else 7 if has_unit and _OVER_A_WEEK.search(title) else 0
        overlaps = counted.kind == "incidence" and span > interval
        is_daily = counted.kind == "incidence" and _DAILY.search(title)
        if is_daily and interval == 7 and reading.gaps != "reported-later":
            raise InputError(
                f"{table.body.source}: {title!r} is reported only once a week. Give "
                f"{reading.option('gaps', 'reported-later')} if it counts the whole week, or else "
                "choose a column that does"
            )
        if overlaps or _AVERAGE.search(title):
            raise InputError(
                f"{table.body.source}: {title!r} is a moving average or a moving sum, which would "
                "shift the fit and make its intervals too narrow. Choose the plain counts with "
                f"{reading.name('column')}, or change the title if these are plain counts"
            )
        is_sure = not found.is_hint and found.kind not in (None, "unclear")
        if is_sure and counted.kind and found.kind != counted.kind and reading.observed:
            remedy = reading.option("observed", str(found.kind))
            table.body.warnings.append(f"The title {title!r} suggests {remedy}.")


def ask_for_the_kind(what: str, reading: Reading) -> InputError:
    new, cumulative, current = (
        reading.option("observed", x) for x in ("incidence", "cumulative", "prevalence")
    )
    return InputError(
        f"{what} may be new, cumulative or current cases; give {new} for the new cases "
        f"since the previous row, {cumulative} for all cases so far, or {current} for those who "
        "are infected at that time. Titles such as new_cases and cumulative_deaths say that too"
    )


def about_line_lists(reading: Reading) -> str:
    """The end of a message."""
    remedy = f". If each row is one case, give {reading.switch('line_list')}"
    return "" if reading.line_list else remedy


def _only(table: Table, role: str, found: list[int], reading: Reading) -> list[int]:
    if len(found) > 1:
        raise InputError(
            f"{table.body.source} has more than one column for {role}: "
            f"{listed(map(table.title, found))}; choose with "
            f"{reading.pairs('column', {role: 'TITLE'})}"
        )
    return found


def _compartments(table: Table, free: dict[int, Meaning], reading: Reading) -> dict[str, list[int]]:
    """S and R. The dead are removed too, so they are added to the recovered."""
    stocks = [at for at in free if free[at].kind not in ("incidence", "unclear")]

    def of(role: str, *quantities: str) -> list[int]:
        found = [at for at in stocks if free[at].quantity in quantities]
        found = [at for at in found if is_exact(table.titles[at])] or found
        return [] if role in reading.column else _only(table, role, found, reading)

    columns = {"S": of("S", "S"), "R": of("R", "R", "recovered")}
    if columns["R"] and free[columns["R"][0]].quantity == "recovered":
        columns["R"] += of("R", "deaths")
    return {role: found for role, found in columns.items() if found}


def _infected_or_cases(
    table: Table, free: dict[int, Meaning], others: Collection[str], reading: Reading
) -> list[int]:
    """One column, or none if S or R, the `others`, can be fitted alone."""
    titles, wanted = table.titles, reading.observed or "prevalence"
    quantities = ["I"] if "S" in others and not reading.observed else ["I", "cases"]
    found = [at for at in free if free[at].quantity in quantities]

    def of_kind(kind: str | None) -> list[int]:
        return [at for at in found if free[at].kind == kind]

    if wanted == "prevalence":
        infected = [at for at in of_kind(None) if free[at].quantity == "I"] + of_kind(wanted)
        best = [at for at in infected if titles[at].upper() == "I" and of_kind(wanted)] or infected
        best = best or of_kind("cumulative" if "R" in others else "incidence")
    else:
        best = of_kind(wanted) or of_kind(None)
    if best := best or [at for at in found if free[at].kind != "prevalence"]:
        role = "I" if all(free[at].quantity == "I" for at in best) else "cases"
        return _only(table, role, best, reading)
    if others and wanted == "prevalence":
        return []
    rest = [at for at in free if is_word(titles[at]) and not is_time_title(titles[at])]
    is_of_a_case = rest and {"id", "age"} & {*words_in(titles[rest[0]])}
    if len(rest) == 1 and free[rest[0]].quantity is None and not is_of_a_case:
        return rest
    raise InputError(
        f"{table.body.source}: it is not clear which column holds the counts; give "
        f"{reading.pairs('column', {'cases': 'TITLE'})} and {reading.name('observed')}. It has "
        f"{listed(titles)}{about_line_lists(reading)}"
    )


def _check_guesses(
    table: Table, free: dict[int, Meaning], columns: dict[str, list[int]], reading: Reading
) -> None:
    """For the columns that were chosen by their titles."""
    source, titles, R = table.body.source, table.titles, columns.get("R", [])
    unclear = [
        (role, titles[at])
        for role, own in columns.items()
        for at in own
        if at in free and free[at].quantity and free[at].unknown and not people_in(titles[at])
    ]
    if unclear and not reading.observed:
        raise InputError(
            f"{source}: it is not clear what the brackets in {unclear[0][1]!r} say. If the column "
            f"counts people, give {reading.pairs('column', dict(unclear[:1]))}"
        )
    # Under a title that was not understood, the dead would stay among the infected.
    dead = [at for at in free if _DEATHS.search(titles[at]) and free[at].kind != "incidence"]
    if dead and len(R) == 1 and R[0] in free and free[R[0]].quantity == "recovered":
        recovered, deaths = titles[R[0]], titles[dead[0]]
        raise InputError(
            f"{source}: R must include the dead. Give "
            f"{reading.pairs('column', {'R': f'{recovered}+{deaths}'})} if {deaths!r} is their "
            f"running total, or else {reading.pairs('column', {'R': recovered})}"
        )


def could_be_a_running_total(values: Floats) -> bool:
    """One mistyped value does not decide it."""
    if len(values := values[~np.isnan(values)]) < 2:
        return True
    falls = np.count_nonzero(np.diff(values) < 0)
    ends_high = values[-2:].max() >= LEAST_END * np.sort(values)[-2]
    return bool(ends_high and falls <= max(1, MOST_FALLS * len(values)))


def often_falls(values: Floats) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool(np.count_nonzero(steps < 0) > len(steps) / 10)


def never_falls(values: Floats) -> bool:
    """But for a few small corrections."""
    if len(values := values[~np.isnan(values)]) < 3:
        return False
    return bool(values[-1] >= 0.98 * values.max() and not often_falls(values))


def levels_off(time: Floats, values: Floats) -> bool:
    time, first = np.unique(time[~np.isnan(values)], return_index=True)
    values = values[~np.isnan(values)][first]
    if len(values) < 10 or not never_falls(values):
        return False
    slopes = np.diff(values) / np.diff(time)
    return bool(slopes[-len(slopes) // 5 :].mean() < 0.25 * np.quantile(slopes, 0.9))


def _rises_as_a_total(steps: Floats) -> bool:
    """New cases that grow fast look the same, so only the user can tell."""
    rises = np.count_nonzero(steps > 0)
    has_stopped = rises > 3 and steps[-1] < steps.max() / 4
    return bool(np.mean(steps < 0) < 0.05 and (has_stopped or rises > LONG_RISE))


def check_kind(series: Series, clock: Clock, is_suspect: bool = False) -> list[str]:
    """Refuses a kind that the shape speaks against, or only warns if the user has named it."""
    reading, values, what = clock.reading, series.values, f"{clock.source}: {series.label}"
    if series.kind == "cumulative" and not could_be_a_running_total(values):
        problem = "falls too far or too often to be cumulative, unless a value is mistyped. It"
        raise ask_for_the_kind(f"{what} {problem}", reading)
    if series.kind in (None, "cumulative") or series.often_falls or not never_falls(values):
        return []
    steps = np.diff(values[~np.isnan(values)])
    if series.kind == "incidence" and not series.is_stated:
        is_suspect = _rises_as_a_total(steps)
    if not (is_suspect or levels_off(series.time, values)):
        return []
    if not reading.observed and not reading.line_list:
        raise ask_for_the_kind(
            f"{what} rises without falling, as a running total does. It", reading
        )
    remedy = reading.option("observed", "cumulative")
    return [f"{series.label} rises without falling. If it is a running total, give {remedy}."]
