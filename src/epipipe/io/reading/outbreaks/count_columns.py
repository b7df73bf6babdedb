"""Which of an outbreak's columns are fitted, and whether they hold prevalence or incidence."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from epipipe.errors import InputError
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.titles import Meaning, meaning
from epipipe.io.reading.table import listed

ROLES = ("S", "I", "R", "cases")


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
    main = named.get("I") or named.get("cases") or _main(source, titles, free, columns, reading)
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
    if len(found) > 1:
        raise InputError(
            f"{source} has more than one column for {role}: {listed(titles[at] for at in found)}; "
            f"choose with {reading.pairs('column', {role: 'TITLE'})}"
        )
    return found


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


def _main(
    source: str,
    titles: Sequence[str],
    free: dict[int, Meaning],
    others: Collection[str],
    reading: Reading,
) -> list[int]:
    """The column of the infected, or of the cases."""
    found = {at: one for at, one in free.items() if one.quantity in ("I", "cases")}
    if "S" in others and not reading.observed:
        found = {at: one for at, one in found.items() if one.quantity == "I"}
    # A title without a kind goes by its quantity.
    usual = [
        "prevalence",
        "I",
        *(["cumulative", "cases"] * ("R" in others)),
        "incidence",
        "cumulative",
        "cases",
        "unclear",
    ]
    order = (
        usual
        if reading.observed in (None, "prevalence")
        else [reading.observed, "cases", "I", *usual]
    )
    ranks = {at: order.index(one.kind or str(one.quantity)) for at, one in found.items()}
    if reading.observed in (None, "prevalence"):  # I itself goes even before "active"
        ranks |= {at: -1 for at in found if titles[at].upper() == "I" and 0 in ranks.values()}
    if best := [at for at in found if ranks[at] == min(ranks.values())]:
        return _only(source, titles, str(found[best[0]].quantity), best, reading)
    if others and reading.observed in (None, "prevalence"):
        return []
    if len(titled := [at for at in free if titles[at]]) == 1 and free[titled[0]].quantity is None:
        return titled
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


def _about_brackets(titles: list[str]) -> Iterator[str]:
    for title in titles:
        if (found := meaning(title)).quantity and found.unknown:
            yield f"The brackets in {title!r} were ignored. Check that the column counts people."


def _about_the_kind(
    main: list[str], titles: Sequence[str], observed: str, reading: Reading
) -> Iterator[str]:
    for title, found in zip(main, map(meaning, main), strict=True):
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
