"""Mocks of a scheduler's commands."""

import os
import sysconfig


def install(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


def local_pbs(folder):
    """The variables under which jobs start at once on this machine. `folder`/flags lists them."""
    start = f'cat > "{folder}/$$"; (cd /; sh "{folder}/$$") >> "{folder}/output" 2>&1 &'
    install(folder, "qsub", f'echo "$@" >> "{folder}/flags"; {start} echo $$.here')
    install(folder, "qselect", f'ls "{folder}"')
    install(folder, "qstat", "true")
    install(folder, "qdel", "true")
    path = os.pathsep.join([str(folder), sysconfig.get_path("scripts"), os.environ["PATH"]])
    return {"PATH": path, "EPIPIPE_SCHEDULER": "pbs"}
