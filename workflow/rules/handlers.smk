# What a run does first, and what it says last, so that it does not scroll out of sight.

import csv
import json

from epipipe.io.outputs import read_answers
from epipipe.report.scorecard import scorecard
from epipipe.pipeline.interpreter import require_plain_python
from epipipe.pipeline.locks import clear_locks_of_dead_runs, register_run

if workflow.is_main_process:
    clear_locks_of_dead_runs()
    RUN = register_run()


def written_at(path):
    return Path(path).exists() and Path(path).stat().st_mtime_ns


def is_new(path):
    return written_at(path) != EARLIER[path]


REPORTS = {  # by the log of the job that writes it, which --touch leaves alone
    "logs/report_scenarios.log": "reports/scenarios/report",
    "logs/write_marking_guide.log": "reports/marking",
    "logs/write_report.log": "reports/report",
}
OWN_REPORTS = {name: f"logs/write_{name}_report.log" for name in ASSIGNMENTS}
ANSWERS = expand("reports/answers/{assignment}.json", assignment=ASSIGNMENTS)
STATUSES = {name: f"results/calibrations/{name}/status.json" for name in CALIBRATIONS}
for name in CALIBRATIONS:
    REPORTS[f"logs/calibrations/{name}/report.log"] = f"reports/calibrations/{name}/report"
for name in FORECASTS:
    REPORTS[f"logs/forecasts/{name}/report.log"] = f"reports/forecasts/{name}/report"
FOR_TEACHERS = {}  # by the log again, what to say of the files
for name in ASSIGNMENTS:
    FOR_TEACHERS[f"logs/write_{name}_sheets.log"] = f"the sheets of {name} to reports/sheets/"
    FOR_TEACHERS[f"logs/write_{name}_key.log"] = f"the key of {name} to reports/keys/"
    FOR_TEACHERS[f"logs/write_{name}_hand_in.log"] = f"reports/hand_in/{name}/"
VERDICT = "logs/check_calibrations.log"
SUMMARY = SUMMARIES["summary_csv"]
WATCHED = [
    SUMMARY,
    *REPORTS,
    *FOR_TEACHERS,
    *OWN_REPORTS.values(),
    *ANSWERS,
    *STATUSES.values(),
    VERDICT,
    "logs/check.log",
]
EARLIER = {path: written_at(path) for path in WATCHED}


def announce(message):
    """The progress bar leaves out Snakemake's other notes, and shows these."""
    logger.info(message, extra={"announcement": True})


onstart:
    RUN.note_that_it_has_its_locks()
    with stop_on_bad_input():
        require_plain_python()
    folder = Path(CONFIG.data_dir).absolute()
    for file in DATA_FILES.values():
        if file.name in FILES_READ and not file.find(folder):
            logger.warning(
                f"{folder} has no {file.name}, so {file.holds} is a stand-in made of synthetic "
                "data. The target fetch_data downloads the real file."
            )


def warnings_of_new_posteriors():
    for name, path in STATUSES.items():
        if is_new(path) or is_new(f"logs/calibrations/{name}/report.log"):
            status = json.loads(Path(path).read_text("utf-8"))
            if not status["converged"]:
                if is_new(VERDICT):
                    continue  # whose error has said it all
                yield f"{name} has not converged, so it has no estimates and no forecast."
            elif status["approximate"]:
                yield f"{name}: The posterior is approximate."
            yield from (f"{name}: {warning}" for warning in status["warnings"])


def warnings_of_new_scenarios():
    """About a coarse step, which only the jobs can judge."""
    if is_new(SUMMARY):
        with open(SUMMARY, encoding="utf-8", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row.get("warning")]
        yield from {
            row["scenario"]: f"{row['scenario']}: {row['warning']}" for row in rows
        }.values()


def tell_of_warnings_and_reports():
    later = *warnings_of_new_posteriors(), *warnings_of_new_scenarios()
    for message in dict.fromkeys([*WARNINGS, *later]):
        logger.warning(f"Warning: {message}")
    for log_file in filter(is_new, REPORTS):
        announce(f"Wrote {REPORTS[log_file]}.pdf and {REPORTS[log_file]}.html")
    for log_file in filter(is_new, FOR_TEACHERS):
        announce(f"Wrote {FOR_TEACHERS[log_file]}")


onerror:
    if is_new(VERDICT):  # all else is done
        tell_of_warnings_and_reports()


onsuccess:
    tell_of_warnings_and_reports()
    is_whole = is_new("logs/write_report.log") or is_new("logs/check.log")
    new = [name for name, log_file in OWN_REPORTS.items() if is_new(log_file)]
    if new and not is_whole:
        announce("Wrote " + " and ".join(expand("reports/{name}.pdf", name=new)))
    if answers := ["reports/answers.json"] if is_whole else list(filter(is_new, ANSWERS)):
        announce(scorecard(read_answers(map(Path, answers))))
