"""A Snakemake logger plugin that shows a run in a few lines: its progress, warnings and failures.

Snakemake finds it by this package's name, and still writes its full output to .snakemake/log/.
"""

import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from logging import WARNING
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase
from tqdm import tqdm

PROGRESS_LINES = 10  # where there is no terminal to draw a bar on
MOST_LINES_OF_A_CAUSE = 15
NOTES_SHOWN = (
    "Nothing to be done",
    "Complete log",
    "Terminating",
    "Will exit",
    "Trying to restart",
)
# These say only that a job has failed, which is shown with its cause.
REPETITIONS = re.compile(
    r"scripts/tmp\S+'? returned non-zero exit status 1\.|^Exiting because|At least one job did not"
)


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    full: bool = field(default=False, metadata={"help": "Show Snakemake's own output in full."})


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_formatter = needs_rulegraph = False

    @property
    def has_filter(self) -> bool:
        """With --quiet, Snakemake's own filter would hide the failures along with the progress."""
        return not self._is_full

    def __post_init__(self) -> None:
        asked = self.common_settings
        wants_all = asked.dryrun or asked.verbose or asked.printshellcmds or asked.debug_dag
        self._is_full = wants_all or getattr(self.settings, "full", False)
        self._stream = sys.stdout if asked.stdout else sys.stderr
        self._is_running_jobs = False  # and not, say, listing rules or making a report
        self._is_interrupted = False
        self._running: dict[int, str] = {}
        self._failed: set[int] = set()
        self._bar: Any = None

    def emit(self, record: Any) -> None:
        event, message = getattr(record, "event", None), record.getMessage()
        self._is_running_jobs |= event == LogEvent.WORKFLOW_STARTED
        self._is_interrupted |= message.startswith("Terminating processes on user request")
        if self._is_full or not self._is_running_jobs:
            self._write(self.format(record))
        elif self._is_interrupted and event in (LogEvent.ERROR, LogEvent.JOB_ERROR):
            pass  # these jobs were stopped, and did not fail
        elif event == LogEvent.RUN_INFO and not self.common_settings.quiet:
            self._start(record.stats["total"])
        elif event == LogEvent.JOB_INFO:
            self._running[record.jobid] = record.rule_name
            self._failed.discard(record.jobid)  # it is being tried again
        elif event == LogEvent.JOB_FINISHED:
            self._running.pop(record.job_id, None)
        elif event == LogEvent.PROGRESS and not self.common_settings.quiet:
            self._advance(record.done, record.total)
        elif event == LogEvent.JOB_ERROR:
            self._explain_failure(record)
        elif record.levelno >= WARNING:
            self._write("" if REPETITIONS.search(message) else self.format(record))
        elif message.startswith(NOTES_SHOWN) or hasattr(record, "announcement"):
            self._write(message)
        if self._bar is not None:
            self._bar.set_postfix_str(f"running: {', '.join(self._running.values())}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
        super().close()

    def _write(self, text: str) -> None:
        if text not in ("", "None"):  # as Snakemake words a record without a message
            with suppress(BrokenPipeError):  # as after `| head`
                tqdm.write(text, self._stream)

    def _start(self, total: int) -> None:
        self._write(f"Jobs to run: {total}")
        if self._stream.isatty():
            look = "|{bar:20}| {n} of {total} jobs done{postfix}"
            self._bar = tqdm(total=total, file=self._stream, bar_format=look, leave=False)

    def _advance(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.total, self._bar.n = total, done
        elif done * PROGRESS_LINES // total > (done - 1) * PROGRESS_LINES // total:
            self._write(f"Jobs done: {done} of {total}")

    def _explain_failure(self, record: Any) -> None:
        self._running.pop(record.jobid, None)
        if record.jobid not in self._failed:  # Snakemake repeats each failure at the end
            self._failed.add(record.jobid)
            causes = [line for log in record.log for line in _cause_in(Path(log))]
            lines = [*filter(None, [record.rule_msg]), *causes, *map("Log: {}".format, record.log)]
            self._write("\n  ".join([f"The rule {record.rule_name} failed.", *lines]))


def _cause_in(log: Path) -> list[str]:
    """What follows the last "epipipe:", with which epipipe's jobs end, or else the log's end."""
    text = log.read_text("utf-8", errors="replace") if log.is_file() else ""
    _, found, cause = f"\n{text}".rpartition("\nepipipe: ")
    lines = cause.strip().splitlines()
    return lines[:MOST_LINES_OF_A_CAUSE] if found else lines[-MOST_LINES_OF_A_CAUSE:]
