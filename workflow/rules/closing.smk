# What a run does first, and what it says last of all, so that it does not scroll out of sight.

from epipipe.data.answers import read_answers
from epipipe.report.scorecard import scorecard


def written_at(maker):
    path = Path(maker.output.pdf)
    return path.exists() and path.stat().st_mtime_ns


EARLIER = {maker: written_at(maker) for maker in (rules.report_scenarios, rules.write_report)}


onstart:
    start_the_run()
    warn_of_stand_ins()


onsuccess:
    for message in TOLD:
        print(f"Warning: {message}", file=sys.stderr)
    for maker, earlier in EARLIER.items():
        if written_at(maker) != earlier:
            print(f"Wrote {maker.output.pdf} and {maker.output.html}", file=sys.stderr)
            if maker is rules.write_report:
                answers = read_answers(map(Path, rules.gather_answers.output))
                print(scorecard(answers), file=sys.stderr)
