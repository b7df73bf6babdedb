# What lets the same command go on after any fault. It applies to all rules before it.

import atexit
import shutil
import signal
import threading
from functools import cache

from snakemake.settings.enums import RerunTrigger

from epipipe.execution.log import explaining_a_full_disk
from epipipe.execution.receipts import FOLDER as RECEIPTS, Receipt, recipe_of
from epipipe.workflow.locks import TICKET, Run

REPLACED = Path("logs/replaced")
ALTERED = set()


def redo_if_doubtful(rule):
    """An input function that adds no input. It is called once a job is found to be needed."""

    def inspect(wildcards):
        # This trigger goes by a script's time, which any checkout changes. The recipe has its text.
        workflow.dag_settings.rerun_triggers = set(workflow.rerun_triggers) - {RerunTrigger.CODE}
        values = dict(wildcards.items())
        outputs, receipt = rule.expand_output(values)[0], Receipt(rule.name, values)
        if RerunTrigger.PARAMS in workflow.rerun_triggers:
            if is_stale(rule, wildcards, outputs, receipt):
                workflow.dag.forcefiles.update(outputs)
        for path in receipt.altered():
            workflow.dag.forcefiles.update(outputs)
            if path not in ALTERED:
                logger.warning(f"{path} is not as its job wrote it, so that job is run again.")
                ALTERED.add(path)
        return []

    return inspect


def is_stale(rule, wildcards, outputs, receipt):
    if receipt.exists:
        params = {key: v(wildcards) if callable(v) else v for key, v in rule.params.items()}
        script = Path(workflow.basedir, "workflow/rules", rule.script)
        return not receipt.is_current(recipe_of(script, params))
    if is_unsigned := any(Path(path).exists() for path in outputs):
        say_that_receipts_are_missing()
    return is_unsigned


@cache
def say_that_receipts_are_missing():
    logger.warning(f"Some results have no receipt in {RECEIPTS}, so their jobs are run again.")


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
