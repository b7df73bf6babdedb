"""Which columns are fitted, and whether they hold prevalence, new cases or running totals."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from epipipe.errors import InputError
from epipipe.io.reading.labels import is_time_title, is_word, words_in
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.titles import Meaning, is_exact, is_title_of, meaning, people_in
from epipipe.io.reading.table import Table, listed

ROLES = ("S", "I", "R", "cases")
_AVERAGE = re.compile(r"average|avg|smooth|rolling|moving|(?<![a-z])ma.?\d|\d.?dma", re.IGNORECASE)
_OVER_DAYS = re.compile(r"(\d+).?(days?|tage?|d\b)", re.IGNORECASE)
_OVER_A_WEEK = re.compile(r"weekly|(per|past|last).week", re.IGNORECASE)
_DAILY = re.compile(r"daily|per.day", re.IGNORECASE)
_COUNTS = {"prevalence": "a prevalence", "incidence": "new cases", "cumulative": "a running total"}
_DEATHS = re.compile(r"death|dead|died|deceased", re.IGNORECASE)


class Counted(NamedTuple):
    columns: list[int]  # to be added up
    kind: str | None = None  # None for a compartment such as S or R, which is taken as it is
    is_stated: bool = False  # by an option or a title


class Modelled(NamedTuple):
    """What a model's observation is of."""

    kind: str | None = "incidence"  # of a transition, "prevalence", or None if it only accumulates
    may_be_negative: bool = False
    is_count: bool = True  # by its distribution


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
        columns = _compartments(source, titles, free, reading) | columns
    main = (
        named.get("I")
        or named.get("cases")
        or _infected_or_cases(source, titles, free, columns, reading)
    )
    for at in named.get("R", []):
        if meaning(titles[at]).kind == "incidence":
            raise InputError(
                f"{source}: R counts all who have recovered so far, and {titles[at]!r} does not"
            )
    kind = _kind(table, main, named, columns, reading) if main else "prevalence"
    if kind == "incidence" or (kind == "cumulative" and "R" not in columns):
        if both := [role for role in "SR" if role in named]:
            raise InputError(
                f"{both[0]} cannot be fitted together with {kind} counts; leave it out"
            )
        columns = {}
    _check_guesses(table, free, columns | {"cases" if kind != "prevalence" else "I": main}, reading)
    chosen = {role: Counted(own) for role, own in columns.items()}
    is_stated = bool(reading.observed) or any(meaning(titles[at]).kind for at in main)
    return chosen | ({"I": Counted(main, kind, is_stated)} if main else {})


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
        elif len(alike) > 1:
            raise _several(source, table.titles, name, alike, reading)
        elif alike:
            found[name] = alike
    if not found:
        raise InputError(
            f"{source} needs a column named after an observation of the model "
            f"({', '.join(modelled)}), or else "
            f"{reading.pairs('column', {next(iter(modelled)): 'TITLE'})}; it has "
            f"{table.list_titles()}{about_line_lists(reading)}"
        )
    for name, columns in found.items():
        title = table.joined_titles(columns)
        if modelled[name].is_count and title != name and people_in(title):
            raise InputError(
                f"{source}: {title!r} is a rate or a share, but the model's observation {name} "
                f"counts people. Choose the counts with {reading.name('column')}, or observe that "
                "rate with a Normal or LogNormal distribution"
            )
    given = "incidence" if reading.line_list else reading.observed
    # Among several series, the option is for those that it suits.
    suited = [name for name in found if _suits(given, modelled[name].kind)] or [*found]
    return {
        name: _observed(table, name, found[name], modelled[name].kind, said, len(found), reading)
        for name in modelled
        if name in found
        for said in [given if name in suited else None]
    }


def _suits(kind: str | None, modelled: str | None) -> bool:
    suited = {"incidence": ("incidence", "cumulative"), "prevalence": ("prevalence",)}
    return kind in suited.get(modelled or "", ("prevalence", "cumulative"))


def _observed(
    table: Table,
    name: str,
    columns: list[int],
    modelled: str | None,
    given: str | None,
    series: int,
    reading: Reading,
) -> Counted:
    """By the option, by the title, or else as the model has it."""
    what = f"{table.body.source}: the column {table.joined_titles(columns)!r}"
    titles = [meaning(table.titles[at]) for at in columns]
    chosen = (meaning(value) for values in reading.where.values() for value in values)
    titles += [one for one in chosen if one.quantity]  # as by metric=cumulative_cases
    # Words such as daily and total are sure only of cases: those in bed are counted daily too.
    said = {
        kind for one in titles for kind in one.kinds if one.quantity == "cases" or not one.is_hint
    }
    kind = min(said) if len(said) == 1 and (series > 1 or not given) else given
    if not kind and said:
        raise ask_for_the_kind(what, reading)
    if kind and not _suits(kind, modelled):
        has = "counts a transition" if modelled == "incidence" else "is of a compartment"
        needs = "compartment" if kind == "prevalence" else "transition"
        remedy = reading.option("observed", modelled or "prevalence")
        raise InputError(
            f"{what} holds {_COUNTS[kind]}, but the model's observation {name} {has}. Observe a "
            f"{needs} in its place, or give {remedy} to compare them as they are"
        )
    return Counted(columns, modelled and (kind or modelled), bool(kind))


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
    return f". If each row is one case, give {reading.switch('line_list')}" * (
        not reading.line_list
    )


def _only(
    source: str, titles: Sequence[str], role: str, found: list[int], reading: Reading
) -> list[int]:
    found = [at for at in found if is_exact(titles[at])] or found
    if len(found) > 1:
        raise _several(source, titles, role, found, reading)
    return found


def _several(
    source: str, titles: Sequence[str], role: str, found: list[int], reading: Reading
) -> InputError:
    return InputError(
        f"{source} has more than one column for {role}: {listed(titles[at] for at in found)}; "
        f"choose with {reading.pairs('column', {role: 'TITLE'})}"
    )


def _compartments(
    source: str, titles: Sequence[str], free: dict[int, Meaning], reading: Reading
) -> dict[str, list[int]]:
    """S and R. The dead are removed too, so they are added to the recovered."""

    def of(role: str, *quantities: str) -> list[int]:
        found = [
            at
            for at, one in free.items()
            if one.quantity in quantities and one.kind not in ("incidence", "unclear")
        ]
        return [] if role in reading.column else _only(source, titles, role, found, reading)

    columns = {"S": of("S", "S"), "R": of("R", "R", "recovered")}
    if columns["R"] and free[columns["R"][0]].quantity == "recovered":
        columns["R"] += of("R", "deaths")
    return {role: found for role, found in columns.items() if found}


def _infected_or_cases(
    source: str,
    titles: Sequence[str],
    free: dict[int, Meaning],
    others: Collection[str],
    reading: Reading,
) -> list[int]:
    """One column, or none if S or R, the `others`, can be fitted alone."""
    found = {at: one for at, one in free.items() if one.quantity in ("I", "cases")}
    if "S" in others and not reading.observed:
        found = {at: one for at, one in found.items() if one.quantity == "I"}
    is_current = reading.observed in (None, "prevalence")
    # Failing the kind that is wanted, these are tried in order. None is a title that names none.
    kinds = [None, "incidence", "cumulative", "unclear"]
    if is_current and "R" in others:
        kinds = ["cumulative", None, "incidence", "unclear"]
    elif is_current:
        kinds = ["incidence", "cumulative", None, "unclear"]
    wanted = [at for at, one in found.items() if one.kind == (reading.observed or "prevalence")]
    bare = [at for at, one in found.items() if is_current and one.quantity == "I" and not one.kind]
    if wanted and bare and not any(titles[at].upper() == "I" for at in bare):
        raise _several(source, titles, "I", [*bare, *wanted], reading)  # infected beside active
    for best in (bare, wanted, *([at for at in found if found[at].kind == one] for one in kinds)):
        if len({found[at].quantity for at in best}) > 1:
            raise _several(source, titles, "cases", best, reading)
        if best:
            return _only(source, titles, str(found[best[0]].quantity), best, reading)
    if others and is_current:
        return []
    rest = [at for at in free if is_word(titles[at]) and not is_time_title(titles[at])]
    is_of_a_case = rest and {"id", "age"} & {*words_in(titles[rest[0]])}
    if len(rest) == 1 and free[rest[0]].quantity is None and not is_of_a_case:
        return rest
    raise InputError(
        f"{source}: it is not clear which column holds the counts; give "
        f"{reading.pairs('column', {'cases': 'TITLE'})} and {reading.name('observed')}. It has "
        f"{listed(titles)}{about_line_lists(reading)}"
    )


def _kind(
    table: Table, main: list[int], named: Collection[str], others: Collection[str], reading: Reading
) -> str:
    """By the option, or else by the title. A bare I is prevalence, but not in EpiEstim's layout."""
    if reading.observed or reading.line_list:
        return reading.observed or "incidence"
    kinds, titles = set(), [table.titles[at] for at in main]
    for one in map(meaning, titles):
        is_infected = "I" in named or (one.quantity == "I" and "cases" not in named)
        is_in_doubt = one.is_hint and ("I" in named or one.quantity == "I")
        if one.kind:
            kinds.add("unclear" if is_in_doubt or one.quantity is None else one.kind)
        else:
            is_with_R = "R" in others and (one.quantity == "cases" or "cases" in named)
            kinds.add("prevalence" if is_infected else "cumulative" if is_with_R else "unclear")
    is_epiestim = titles in (["I"], ["i"]) and table.titled("dates") and not others
    if len(kinds) > 1 or "unclear" in kinds or is_epiestim:
        what = "the column" if table.body.places is None else "the series"
        raise ask_for_the_kind(f"{table.body.source}: {what} {'+'.join(titles)!r}", reading)
    return kinds.pop()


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
