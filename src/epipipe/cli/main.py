"""The entry point."""

import atexit
import gc
import io
import signal
import sys

import click

from epipipe.cli.calibrate import calibrate, likelihood
from epipipe.cli.classic import euler, sis, walk
from epipipe.cli.commuter import commuter
from epipipe.cli.fit import fit
from epipipe.cli.forecast import forecast
from epipipe.cli.mark import mark
from epipipe.cli.matrix import matrix
from epipipe.cli.model import model
from epipipe.cli.pipeline import init, run
from epipipe.cli.simulate import simulate
from epipipe.pipeline.jobs import OBJECTS_BETWEEN_COLLECTIONS
from epipipe.version import __version__


@click.group(
    commands=[
        *(run, init, mark, simulate, model, calibrate, likelihood, forecast),
        *(commuter, matrix, fit, walk, sis, euler),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="epipipe")
def epipipe() -> None:
    """Epidemic models from four university assignments, for their data and for yours."""


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python collects all that was imported as it exits
    if hasattr(signal, "SIGPIPE"):  # end without a word when `head` has seen enough
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows code page lacks many letters
    try:
        epipipe()
    except OSError as error:  # such as a full disk
        sys.exit(f"Error: {error}")
