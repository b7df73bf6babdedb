"""What the rule files declare about a study. The Snakefile imports this, so it stays light."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epipipe.fingerprint import modules_used_by
from epipipe.studies.batches import batch_names, runs_a_job
from epipipe.workflow.config import Config
from epipipe.workflow.resources import growth

# Kernel modules that are compiled ahead, each by its namesake in models/warm_up.py.
KERNELS = ("ode", "halving", "sir", "seiiar", "commuter", "walk")


@dataclass(frozen=True)
class Study:
    """A module in studies/ASSIGNMENT/ and its namesake in figures/ASSIGNMENT/."""

    assignment: str
    name: str
    settings: Sequence[str]  # the assignment's keys that it may read
    simulated: Sequence[str]  # tables
    figures: Sequence[str]
    summarised: Sequence[str] = ()  # tables
    animations: Sequence[str] = ()
    data: Sequence[str] = ()  # tables in results/data/
    figure_settings: Sequence[str] = ()  # further keys, which rerun nothing but the drawing
    threads: int = 1
    batched: str = ""  # the key whose `runs` are shared out over jobs, and summarised in pieces

    @property
    def module(self) -> str:
        return f"epipipe.studies.{self.assignment}.{self.name}"

    @property
    def figure_module(self) -> str:
        return f"epipipe.figures.{self.assignment}.{self.name}"

    @property
    def kernels(self) -> list[str]:
        used = modules_used_by(self.module)
        return [kernel for kernel in KERNELS if f"epipipe.kernels.{kernel}" in used]

    @property
    def answers(self) -> str:
        return f"results/{self.assignment}/{self.name}/answers.json"

    def tables(self, *names: str) -> dict[str, str]:
        """The paths of the study's own tables, or of its data."""
        own = f"{self.assignment}/{self.name}"
        return {
            name: f"results/{'data' if name in self.data else own}/{name}.parquet" for name in names
        }

    def batch_tables(self) -> dict[str, str]:
        """The paths of a batch's share of the simulated tables, with the wildcard `batch`."""
        folder = f"results/batches/{self.assignment}/{self.name}"
        return {name: f"{folder}/{name}.{{batch}}.parquet" for name in self.simulated}

    def batches(self, config: Config) -> list[str]:
        runs = self.values(config)[self.batched]["runs"] if self.batched else 0
        return batch_names(runs, config.batch_size)

    def drawings(self) -> dict[str, dict[str, str]]:
        """The files of each figure and animation. `picture` is the one for screens."""
        kinds = {name: {"picture": "png", "print": "pdf"} for name in self.figures}
        kinds |= {name: {"picture": "gif"} for name in self.animations}
        return {
            name: {job: f"reports/figures/{name}.{kind}" for job, kind in pictures.items()}
            | {"data": f"reports/data/{name}.csv", "description": f"results/captions/{name}.rst"}
            for name, pictures in kinds.items()
        }

    def drawn(self) -> list[str]:
        return [file for files in self.drawings().values() for file in files.values()]

    def files(self) -> list[str]:
        """Snakemake makes a deleted file again only if a target names it, so all are listed."""
        tables = self.tables(*self.data, *self.simulated, *self.summarised).values()
        return [*tables, self.answers, *self.drawn()]

    def values(self, config: Config, *, drawing: bool = False) -> dict[str, Any]:
        """The validated settings that a job is given, and is rerun for."""
        keys = {*self.settings, *(self.figure_settings if drawing else ())}
        section = getattr(config, self.assignment)
        values: dict[str, Any] = section.model_dump(mode="json", include=keys)
        return values

    def growth(
        self, config: Config, defaults: Mapping[str, Any], *, of_a_batch: bool = False
    ) -> tuple[float, float]:
        """How many times the time and the memory that a job takes with the default config."""
        values, measured_with = self.values(config), defaults[self.assignment]
        if not self.batched:
            return growth(values, measured_with)
        runs = values[self.batched].pop("runs")
        time, memory = growth(values, measured_with)
        runs = runs_a_job(runs, config.batch_size) if of_a_batch else runs
        return time * runs / measured_with[self.batched]["runs"], memory
