"""Puts the workflow into the wheel, for `epipipe run`. All else is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithPipeline(build_py):
    def run(self) -> None:
        package = Path(self.build_lib, "epipipe")
        shutil.rmtree(package, ignore_errors=True)  # an earlier build may hold deleted files
        super().run()
        if not self.editable_mode:
            without_caches = shutil.ignore_patterns("__pycache__")
            for folder in ("workflow", "config", "profiles"):
                shutil.copytree(folder, package / "pipeline" / folder, ignore=without_caches)
            shutil.copy("Snakefile", package / "pipeline")


setup(cmdclass={"build_py": BuildWithPipeline})
