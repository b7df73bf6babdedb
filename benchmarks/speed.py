"""Times epipipe beside plain code and other packages, for docs/performance.md.

Exits with 1 if two sides disagree or a ratio has fallen below its guard.
"""

import argparse
import secrets
import sys
import warnings
from importlib import import_module
from pathlib import Path

from comparison import Options, as_table
from epipipe.datasets.norway import load_norway
from epipipe.errors import InputError

# The modules in rows/.
PARTS = (
    *("norway", "sir", "declared", "ages", "ode_sweep"),
    *("calibration", "forecasts", "walk", "scaling", "pipeline"),
)


def parse() -> tuple[list[str], Options]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--data-dir", type=Path, default=Path("resources"))
    parser.add_argument("--rounds", type=int, default=3, help="turns of each side (default: 3)")
    parser.add_argument("--seed", type=int, default=secrets.randbits(30), help="(default: new)")
    parser.add_argument("--epymorph", type=Path, metavar="PYTHON", help="one that has epymorph")
    parser.add_argument("--jax", type=Path, metavar="PYTHON", help="one with the JAX peers")
    parser.add_argument("--memilio", type=Path, metavar="PYTHON", help="one that has MEmilio")
    parser.add_argument("--earlier", type=Path, metavar="FOLDER", help="a checkout of release 0.1")
    given = vars(parser.parse_args())
    parts, options = given.pop("parts") or list(PARTS), Options(**given)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    if options.rounds < 1 or not 0 <= options.seed < 2**31:
        parser.error("--rounds must be at least 1, and --seed from 0 to 2³¹ − 1")
    for peer in ("epymorph", "jax", "memilio"):
        if (python := getattr(options, peer)) and not python.is_file():
            parser.error(f"--{peer}: there is no file {python}")
    if options.earlier and not (options.earlier / "Snakefile").is_file():
        parser.error(f"--earlier: {options.earlier} is no checkout")
    try:
        if load_norway(options.data_dir).stand_in:
            print(f"{options.data_dir} has no matrix of Norway, so SYNTHETIC data are used")
    except InputError as error:
        parser.error(str(error))
    return parts, options


def main() -> int:
    parts, options = parse()
    print(f"seed {options.seed}")
    warnings.filterwarnings("ignore", "A step of .* is coarse")  # the peers take the same
    rows = []
    for part in parts:
        for row in import_module(f"rows.{part}").measure(options):
            print("; ".join(row.cells()), flush=True)
            rows.append(row)
    print(f"\n{as_table(rows)}")
    return 0 if all(row.same.holds is not False and row.is_met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
