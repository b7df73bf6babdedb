"""Starts Python programs by forking a process that has imported their libraries already.

Two thirds of a dry run of Snakemake are its own imports. Nothing of epipipe is imported
beforehand, so a program finds that by its own PYTHONPATH and reads its own environment.
"""

import atexit
import gc
import json
import os
import runpy
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

LIBRARIES = ("snakemake.cli", "snakemake.report.html_reporter", "smart_open", "nbformat")


def run_module(args, cwd, env):
    """For `args` that begin with `python -m`. Returns the exit code, and all that was printed."""
    python, _, *arguments = map(str, args)
    with TemporaryDirectory() as folder:
        server, output = _server(python), Path(folder, "output")
        print(json.dumps([arguments, str(cwd), env, str(output)]), file=server.stdin, flush=True)
        return int(server.stdout.readline()), output.read_text("utf-8")


@cache
def _server(python):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    server = subprocess.Popen([python, "-P", __file__], env=variables, **pipes)
    atexit.register(server.communicate)
    return server


def _serve():
    for library in LIBRARIES:
        with suppress(ImportError):
            import_module(library)
    assert not [name for name in sys.modules if "epipipe" in name]
    gc.freeze()
    for request in sys.stdin:
        if not os.fork():
            return _become(*json.loads(request))
        print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)


def _become(arguments, folder, variables, output):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(output, os.O_WRONLY | os.O_CREAT), 1)
    os.dup2(1, 2)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = variables["PYTHONPATH"].split(os.pathsep)
    sys.argv = arguments
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve()
