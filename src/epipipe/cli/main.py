"""The entry point."""

import atexit
import gc
import io
import signal
import sys
from importlib import import_module

import click

from epipipe.memory import OBJECTS_BETWEEN_COLLECTIONS
from epipipe.version import __version__

# The module in cli/ of each command.
MODULES = {name: name for name in ("calibrate", "commuter", "fit", "forecast", "mark", "matrix")}
MODULES |= {"model": "model", "simulate": "simulate", "likelihood": "calibrate"}
MODULES |= {"run": "pipeline", "init": "pipeline"}
MODULES |= {"euler": "classic", "sis": "classic", "walk": "classic"}


class LazyGroup(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # Click suggests a command for a misspelt one, from those that have been added.
        for name in [cmd_name] if cmd_name in MODULES else MODULES:
            self.add_command(getattr(import_module(f"epipipe.cli.{MODULES[name]}"), name))
        return super().get_command(ctx, cmd_name)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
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
