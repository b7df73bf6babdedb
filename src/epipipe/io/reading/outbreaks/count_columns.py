"""Which of an outbreak's columns are fitted, and whether they hold prevalence or incidence."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from epipipe.errors import InputError
from epipipe.io.reading.labels import is_time_title, is_word
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.titles import Meaning, is_exact, meaning
from epipipe.io.reading.table import listed

ROLES = ("S", "I", "R", "cases")
_SMOOTHED = re.compile(r"average|avg|smooth|rolling|moving|\d.?days?|per.?(\d|mill)", re.IGNORECASE)
_DEATHS = re.compile(r"death|dead|died|deceased", re.IGNORECASE)


class Choice(NamedTuple):
    """Cumulative cases that come with R give the prevalence."""

    columns: dict[str, list[int]]  # to be added up, for S, I and R; I may hold cases
    observed: str  # what the columns of I hold
    warnings: list[str]


def choose_counts(
    source: str,
    titles: Sequence[str],
    named: Mapping[str, list[int]],
    taken: Collection[int],
    reading: Reading,
) -> Choice:
    """`taken` are the columns that are in other use."""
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
    observed = (
        _kind(source, [titles[at] for at in main], named, columns, reading)
        if main
        else "prevalence"
    )
    if observed == "incidence" or (observed == "cumulative" and "R" not in columns):
        if both := [role for role in "SR" if role in named]:
            raise InputError(
                f"{both[0]} cannot be fitted together with {observed} counts; leave it out"
            )
        columns = {}
    columns |= {"I": main} if main else {}
    used = [titles[at] for one in columns.values() for at in one if at in free]
    warnings = [
        *_about_brackets(used),
        *_about_deaths(titles, free, columns.get("R", []), reading),
        *_about_the_kind([titles[at] for at in main], titles, observed, reading),
    ]
    return Choice(columns, observed, warnings)


def ask_for_the_kind(source: str, what: str, reading: Reading) -> InputError:
    new, cumulative, current = (
        reading.option("observed", x) for x in ("incidence", "cumulative", "prevalence")
    )
    return InputError(
        f"{source}: {what} may be new, cumulative or current cases; give {new} for the new cases "
        f"since the previous row, {cumulative} for all cases so far, or {current} for those who "
        "are infected at that time"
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
    if len(rest) == 1 and free[rest[0]].quantity is None:
        return rest
    raise InputError(
        f"{source}: it is not clear which column holds the counts; give "
        f"{reading.pairs('column', {'cases': 'TITLE'})} and {reading.name('observed')}. It has "
        f"{listed(titles)}"
    )


def _kind(
    source: str,
    titles: list[str],
    named: Collection[str],
    others: Collection[str],
    reading: Reading,
) -> str:
    """By the option, or else by the title. A bare I is prevalence."""
    if reading.observed:
        return reading.observed
    kinds = set()
    for one in map(meaning, titles):
        is_infected = "I" in named or (one.quantity == "I" and "cases" not in named)
        is_in_doubt = "I" in named and one.is_hint
        if one.kind:
            kinds.add("unclear" if is_in_doubt or one.quantity is None else one.kind)
        else:
            is_with_R = "R" in others and (one.quantity == "cases" or "cases" in named)
            kinds.add("prevalence" if is_infected else "cumulative" if is_with_R else "unclear")
    if len(kinds) > 1 or "unclear" in kinds:
        raise ask_for_the_kind(source, f"the column {'+'.join(titles)!r}", reading)
    return kinds.pop()


def _about_deaths(
    titles: Sequence[str], free: dict[int, Meaning], R: list[int], reading: Reading
) -> Iterator[str]:
    """Under a title that was not understood, they would stay among the infected."""
    if len(R) == 1 and R[0] in free and free[R[0]].quantity == "recovered":
        for at in [
            at for at in free if _DEATHS.search(titles[at]) and free[at].kind != "incidence"
        ][:1]:
            remedy = reading.pairs("column", {"R": f"{titles[R[0]]}+{titles[at]}"})
            yield f"R leaves out {titles[at]!r}. If that is the total of deaths, give {remedy}."


def _about_brackets(titles: list[str]) -> Iterator[str]:
    for title in titles:
        if (found := meaning(title)).quantity and found.unknown and not _SMOOTHED.search(title):
            yield f"The brackets in {title!r} were ignored. Check that the column counts people."


def _about_the_kind(
    main: list[str], titles: Sequence[str], observed: str, reading: Reading
) -> Iterator[str]:
    for title, found in zip(main, map(meaning, main), strict=True):
        if _SMOOTHED.search(title):
            yield (
                f"{title!r} seems to be a moving average, a moving sum or a rate. Those can shift "
                "the fit and make its intervals too narrow, so prefer the plain counts."
            )
        if reading.observed and not found.is_hint and found.kind not in (None, "unclear", observed):
            yield f"The title {title!r} suggests {reading.option('observed', str(found.kind))}."
        if not reading.observed and found.kind and found.is_hint and found.quantity == "I":
            remedy = reading.option("observed", "prevalence")
            yield (
                f"{title!r} was read as {observed} counts. If it counts those who are infected at "
                f"each time, give {remedy}."
            )
    if main == ["I"] and "dates" in titles and not reading.observed:
        yield (
            "The columns 'dates' and 'I' usually mean new cases, as in EpiEstim, but I was read as "
            f"those who are infected at the time. For new cases give "
            f"{reading.option('observed', 'incidence')}."
        )
