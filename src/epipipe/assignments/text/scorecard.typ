#import "/report/text/lib.typ": *

= Scorecard <scorecard>

Each answer stands beside a reference that was computed for this run's parameters by other means. It
passes if the two differ by no more than the tolerance, or if by both the quantity does not exist.
One 95~% interval in twenty misses the truth, so for a stochastic answer the tolerance is wider:
four standard errors, plus a bound on what the reference leaves out. For a deterministic answer it
is the bound on the numerical error.

#let sources = (
  "closed form": [A formula, or a single integral, that follows from the equations.],
  "branching process": [Each case infects independently, in a population without end.],
  "next-generation matrix": [The expected new cases from one case of each kind.],
  "noise-free model": [The stochastic model with each draw replaced by its mean.],
  "second solver": [SciPy's adaptive solver or simplex fit, or the same sum in plain Python.],
  "plain simulation": [
    The rules as printed, draw by draw in NumPy, with random numbers of its own. It is slow and so
    has few runs for Norway and the walkers. Their noise is part of the tolerance, and only larger
    errors show.
  ],
  "special case": [An input for which the model must reduce to a simpler one.],
  "known truth": [The rates that the stand-in data were made with.],
)
#let used = answers.values().map(one => one.reference_by).dedup().filter(source => source != none)
#terms(..used.map(source => terms.item(source, sources.at(source))))

An answer has no reference where the runs are too few to decide, or where a second solver would take
too long, as it would for the sweep behind the ship's $q$.

#let chapters = (HPPC: [HPPC], Practical: [Practical 6], MOD510: [MOD510])
#let chapter-of(key) = chapters.at(answers.at(key).task.split().first(), default: [TFY4235])
#let off-by(key) = {
  let gap = calc.abs(value(key) - reference(key))
  if is-number(gap) [off by #rounded(gap, digits: 2)]
}
#let row(key) = {
  let (task, quantity, unit, reference, reference_by, tolerance, ok, stand_in) = answers.at(key)
  let shown(number, digits) = if number == none [none] else { rounded(number, digits: digits) }
  let runs = answers.at(key).details.at("plain_runs", default: none)
  let remarks = (task, raw(key)) + if stand_in { ([*stand-in data*],) }
  (
    [#quantity#if unit != "" [ (#unit)] \ #small(remarks.join[ · ])],
    estimate(key),
    if ok == none [–] else [#shown(reference, 7) \ #small[#reference_by#if runs != none [, #counted(runs, "run")]]],
    if tolerance == none [–] else [#shown(tolerance, 2) \ #small(off-by(key))],
    verdict(ok),
  )
}
#for chapter in answers.keys().map(chapter-of).dedup() {
  heading(level: 2, outlined: false, chapter)
  listing(
    (1fr, 18%, 21%, 15%, 9%),
    class: "cards scorecard",
    ([Quantity], [Answer], [Reference], [Tolerance], [Result]),
    answers.keys().filter(key => chapter-of(key) == chapter).map(row),
  )
}
