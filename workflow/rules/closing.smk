# What a run does first, and what it says last of all, so that it does not scroll out of sight.

from epipipe.cluster.schedulers import slurm_keeps_accounts
from epipipe.io.answers import read_answers
from epipipe.report.scorecard import scorecard


def watch_the_queue_if_slurm_keeps_no_accounts():
    """The plugin would ask sacct for ever, and never learn that a job has ended."""
    settings = workflow.executor_settings
    if getattr(settings, "status_command", None) == "sacct" and not slurm_keeps_accounts():
        settings.status_command = "squeue"


def written_at(maker):
    path = Path(maker.output.pdf)
    return path.exists() and path.stat().st_mtime_ns


EARLIER = {maker: written_at(maker) for maker in (rules.report_scenarios, rules.write_report)}


onstart:
    start_the_run()
    import_only_once()
    watch_the_queue_if_slurm_keeps_no_accounts()
    warn_of_stand_ins()


onsuccess:
    for message in TOLD:
        print(f"Warning: {message}", file=sys.stderr)
    for maker, earlier in EARLIER.items():
        if written_at(maker) != earlier and not workflow.touch:
            print(f"Wrote {maker.output.pdf} and {maker.output.html}", file=sys.stderr)
            if maker is rules.write_report:
                answers = read_answers(map(Path, rules.gather_answers.output))
                print(scorecard(answers), file=sys.stderr)
