"""The towns of each region, from a table or a YAML file."""

from pathlib import Path

from epipipe.errors import InputError
from epipipe.io.reading.labels import check_names, town_name
from epipipe.io.reading.options import Reading
from epipipe.io.reading.outbreaks.file import opened_table
from epipipe.model.entries import Faults, entry_of_file

TITLES = ("region", "town")


def read_regions(path: Path) -> dict[str, list[str]]:
    """A table has the columns region and town. YAML has lines such as `north: [Bodø, Tromsø]`."""
    regions: dict[str, list[str]] = {}
    if path.suffix.lower() in (".yaml", ".yml"):
        root, faults = entry_of_file(path), Faults(str(path))
        with faults.at(root):
            for name, towns in root.pairs():
                with faults.at(towns):
                    listed = towns.elements() if towns.is_list else [towns]
                    regions.setdefault(name, []).extend(town.text() for town in listed)
        faults.raise_any()
        return regions
    reading = Reading(column={title: title for title in TITLES})
    with opened_table(path, reading, has_numbers=False) as (table, _):
        columns = [table.body.column(at) for one in TITLES if (at := table.find(one)) is not None]
        if len(columns) < len(TITLES):
            raise InputError(
                f"{path} needs the columns region and town; it has {table.list_titles()}"
            )
        for column in columns:
            check_names(column)
    for region, town in zip(*(one.words(one.cells[:, 0]) for one in columns), strict=True):
        regions.setdefault(town_name(region), []).append(town_name(town))
    return regions
