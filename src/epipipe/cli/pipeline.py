"""`epipipe run` and `epipipe init`: the pipeline in any folder."""

import os
import re
import sysconfig
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import click

from epipipe.caches import cache_variables
from epipipe.cli.options import input_errors, writing
from epipipe.pipeline.interpreter import plain_python

OWN_CONFIG = "epipipe.yaml"  # the Snakefile reads it
# Snakemake refuses to start without a number of cores, which these flags give or may give.
_SETS_CORES = re.compile(
    r"-[a-z]*[cj]\d*|-[cj]all|--(cores|jobs|executor|(workflow-)?profile)(=.*)?"
)
_PROFILE_FLAGS = ("--profile", "--workflow-profile")
_SETS_FOLDER = re.compile(r"-d|--directory(=.*)?")


def pipeline_folder() -> Path:
    """With the Snakefile and its folders: in the package, or above it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "pipeline"
    return installed if (installed / "Snakefile").exists() else package.parents[1]


class _Verbatim(click.Command):
    """Takes its arguments as they are. Click would drop a `--`, which Snakemake needs."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args in (["-h"], ["--help"]):
            return super().parse_args(ctx, args)
        ctx.params["arguments"] = args
        return []


@click.command(cls=_Verbatim, options_metavar="[TARGET]... [SNAKEMAKE OPTION]...")
def run(arguments: list[str]) -> None:
    """Run the pipeline in this folder.

    It writes results/ and reports/, with the settings of epipipe.yaml if that is here, and on all
    cores unless -j says otherwise. Every argument goes to Snakemake.

    \b
    epipipe run                   the assignments' report, reports/report.pdf
    epipipe run scenarios         your scenarios, reports/scenarios/report.pdf
    epipipe run calibrations      fit your models to data, in reports/calibrations/
    epipipe run forecasts         forecast many locations, in reports/forecasts/
    epipipe run fetch_data        download the real data files
    epipipe run -n                say what would be done
    epipipe run --config seed=2   change a setting for this run
    epipipe run --profile slurm   on a cluster; or --profile cluster-generic

    The configs that come with epipipe can be named in any folder, as in
    --configfile config/quick.yaml.
    """
    if Path(OWN_CONFIG).exists() and any(map(_SETS_FOLDER.fullmatch, arguments)):
        click.echo(f"Note: {OWN_CONFIG} is looked for in --directory, and not here.", err=True)
    command, variables = snakemake_call(arguments)
    os.execve(command[0], command, variables)


def snakemake_call(arguments: list[str]) -> tuple[list[str], dict[str, str]]:
    """The command that runs the pipeline with these arguments, and its environment."""
    cores = [] if any(map(_SETS_CORES.fullmatch, arguments)) else ["--cores=all"]
    snakefile = f"--snakefile={pipeline_folder() / 'Snakefile'}"
    arguments = list(_with_shipped_files(arguments))
    with input_errors():
        _check_yaml(arguments)
    command = [plain_python(), "-m", "snakemake", snakefile, *cores, *arguments]
    variables = cache_variables() | {
        "PYTHONSAFEPATH": "1",  # or a user's random.py or yaml.py in this folder is imported
        "PATH": os.pathsep.join([*os.get_exec_path(), sysconfig.get_path("scripts")]),
    }
    return command, os.environ | variables


def _with_flags(arguments: list[str]) -> Iterator[tuple[str, str, str]]:
    """For each argument, the flag that it belongs to, its text up to the value, and the value."""
    last = ""
    for argument in arguments:
        if not argument.startswith("-"):
            yield last, "", argument
            last = "" if last in _PROFILE_FLAGS else last  # the others take several words
        elif joined := re.fullmatch(r"(--[\w-]+)=(.*)|-[a-zA-Z]*?C=?(.+)", argument, re.DOTALL):
            value, last = joined[2] or joined[3] or "", ""
            yield joined[1] or "-C", argument.removesuffix(value), value
        else:
            last = "-C" if re.fullmatch(r"-[a-zA-Z]*C", argument) else argument
            yield "", argument, ""


def _with_shipped_files(arguments: list[str]) -> Iterator[str]:
    """An installed epipipe has a checkout's profiles and configs, and finds them by their names."""
    finders = {"--profile": _profile, "--configfile": _config, "--configfiles": _config}
    for flag, before, value in _with_flags(arguments):
        yield before + (finders[flag](value) if flag in finders else value)


def _check_yaml(arguments: list[str]) -> None:
    """Snakemake expands the aliases in these before the Snakefile can look at them."""
    from epipipe.config import check_given_file
    from epipipe.yaml_aliases import check_aliases

    for flag, _, value in _with_flags(arguments):
        if flag in ("--config", "-C"):
            key, _, text = value.partition("=")
            check_aliases(text.strip("'\""), f"--config {key}")  # Snakemake strips the quotes too
        elif flag.startswith("--configf"):
            check_given_file(Path(value))
        elif flag in _PROFILE_FLAGS:
            for path in [Path(value), *Path(value).glob("*.yaml")]:
                check_given_file(path)


def _config(name: str) -> str:
    """The user's file if there is one, and else the one that epipipe ships under that path."""
    if Path(name).exists():
        return name
    if (shipped := pipeline_folder() / name).is_file() and Path(name).parent.name == "config":
        return str(shipped)
    hint = "" if Path(name).suffix else "; if it is a target, put it before --configfile"
    raise click.ClickException(f"there is no config file {name}{hint}")


def _profile(name: str) -> str:
    """The one that epipipe ships, unless the user has a profile of that name."""
    from snakemake.cli import get_profile_dir

    shipped = {one.name: one for one in (pipeline_folder() / "config/profiles").iterdir()}
    short = name.removeprefix("config/profiles/")
    if short not in shipped or get_profile_dir(name):
        return name
    if not find_spec(f"snakemake_executor_plugin_{short.replace('-', '_')}"):
        raise click.ClickException(
            f"this profile needs a plugin: pip install snakemake-executor-plugin-{short}"
        )
    return str(shipped[short])


@click.command()
def init() -> None:
    """Write epipipe.yaml, a config to edit.

    It has example scenarios, an example calibration, and every parameter of the assignments.
    """
    path, defaults = Path(OWN_CONFIG), pipeline_folder() / "config"
    if os.path.lexists(path):
        raise click.ClickException(f"{path} is here already; move it away to get a new one")
    names = ("scenarios.yaml", "calibrations.yaml", "config.yaml")
    parts = [(defaults / name).read_text("utf-8") for name in names]
    with writing(path), path.open("x", encoding="utf-8") as file:
        file.write("\n".join(parts))
    click.echo(f"Wrote {path}. Edit it, then: epipipe run scenarios, or epipipe run")
