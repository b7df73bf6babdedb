# What lets the same command go on after any fault. It applies to all rules before it.

import atexit
import shutil
import signal
import threading

from snakemake.settings.enums import RerunTrigger

from epipipe.execution.log import explaining_a_full_disk
from epipipe.execution.receipts import Receipt
from epipipe.execution.runs import TICKET, Run

REPLACED = Path("logs/replaced")
ALTERED = set()


def redo_if_doubtful(rule):
    """An input function that adds no input. It is called once a job is found to be needed."""

    def inspect(wildcards):
        values = dict(wildcards.items())
        outputs = [str(path) for path in rule.expand_output(values)[0] if Path(path).exists()]
        if outputs:
            params = {key: v(wildcards) if callable(v) else v for key, v in rule.params.items()}
            receipt = Receipt(rule.name, values, params)
            if RerunTrigger.PARAMS in workflow.rerun_triggers and not receipt.has_these_params():
                workflow.dag.forcefiles.update(outputs)
            for path in set(receipt.altered(outputs)) - ALTERED:
                logger.warning(f"{path} is not as its job wrote it, so that job is run again.")
                workflow.dag.forcefiles.add(path)
                ALTERED.add(path)
        return []

    return inspect


def keep_edited_reports():
    """What was taken for damage may be somebody's notes."""
    for path in sorted(path for path in ALTERED if path.startswith("reports/")):
        (REPLACED / path).parent.mkdir(parents=True, exist_ok=True)
        logger.warning(f"A copy is kept as {shutil.copyfile(path, REPLACED / path)}")


def interrupt_the_jobs_too(*_):
    RUN.end()
    raise KeyboardInterrupt


def start_the_run():
    keep_edited_reports()
    RUN.take_over()
    is_heard = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_heard and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, interrupt_the_jobs_too)


def end_the_run():
    if not getattr(workflow.remote_execution_settings, "immediate_submit", False):
        RUN.end()


if workflow.is_main_process:
    with explaining_a_full_disk():
        RUN = Run(config)
    atexit.register(end_the_run)
    for one in workflow.rules:
        if one.output:
            one.set_input(redo_if_doubtful(one))

    envvars:
        TICKET,
