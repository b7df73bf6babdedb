// The marking guide. assignments/marking_guide.py has its facts.

#import "/report/text/lib.typ": *
#import "/report/text/lib/page.typ": report
#show: report.with(name: [Marking guide])

#let is-single(row) = row.high - row.low <= 1e-5 * calc.abs(row.median)
// As many as it takes to show the width of the range.
#let digits-for(row) = if is-single(row) { 4 } else {
  let size = calc.max(calc.abs(row.low), calc.abs(row.high))
  calc.clamp(calc.ceil(calc.log(size / (row.high - row.low))) + 1, 3, 6)
}
// The ends are rounded outwards.
#let span(row) = {
  let (low, high) = row
  if low == none { return [no value] }
  let digits = digits-for(row)
  if is-single(row) { return rounded(row.median, digits: digits) }
  let outwards(x, round) = if x == 0 { 0 } else {
    let unit = calc.pow(10.0, calc.min(0, calc.floor(calc.log(calc.abs(x))) + 1 - digits))
    round(calc.round(x / unit, digits: 6)) * unit
  }
  [#rounded(outwards(low, calc.floor), digits: digits) to #rounded(outwards(high, calc.ceil), digits: digits)]
}
#let at-times-missing(row) = if row.low != none and row.missing > 1 - facts.coverage {
  small[ (no value for #percent(row.missing, digits: 2))]
}
#let mistake-row(mistake) = (
  mistake.description,
  if mistake.missing >= facts.coverage [no value] else {
    rounded(mistake.median, digits: digits-for(mistake))
    if not is-single(mistake) { small[ (#span(mistake))] }
    at-times-missing(mistake)
  },
  if mistake.outside >= facts.coverage [yes] else if mistake.outside <= 1 - facts.coverage [no] else {
    percent(mistake.outside, digits: 2)
  },
)
#let entry(answer) = {
  let runs = if answer.runs > 0 [With #counted(answer.runs, "run"). ]
  panel("answer", sticky: answer.mistakes != ())[
    #answer.quantity#if answer.unit != "" [ (#answer.unit)]: *#span(answer)*#at-times-missing(answer) \
    #small[#runs;Counted as correct: #answer.description. #raw(answer.key)]
  ]
  if answer.mistakes != () {
    let header = ([Mistake], [Typical value], [Outside the range])
    listing((1fr, 30%, 18%), header, answer.mistakes.map(mistake-row))
  }
}

#title()

epipipe #facts.version computed this guide with seed #config.seed and the #link(<settings>)[settings]
at its end. If you change a number of an assignment in the config, the target `marking` makes a new
guide.

#if facts.synthetic != () {
  panel("notice")[
    *Synthetic data* were used as a stand-in for #facts.synthetic.map(raw).join[ and ]. Do not mark
    the tasks that use these files with this guide. The target `fetch_data` gets the real files.
  ]
}

#heading(level: 2, outlined: false)[How to use it]

*The range* in each box is what correct programs give. Students may choose different time steps and
conventions, and the box lists those that were tried. For a deterministic answer the range runs from
the lowest to the highest of their results. Allow for the student's rounding as well, and for
reading a value off a plot.

*A stochastic answer* also varies from one student to the next. For each program we simulated many
runs, and drew from them #whole(facts.students) sets of as many runs as a student is asked for. The
range holds at least #percent(facts.coverage) of those sets' results, for every correct program. Now
and then a correct solution therefore has an answer just outside. Sets that are drawn from few runs
make the range somewhat too narrow. A student who makes more runs should land nearer to its middle.

*The mistakes* were each built into an otherwise correct program. The table gives the median of that
program's results, with their range in brackets. Its last column says whether those results fall
outside the correct range, or for what share of the students they do. “Yes” means at least
#percent(facts.coverage), and “no” at most #percent(1 - facts.coverage). Where it says “no”, this answer
cannot reveal the mistake, so look at another answer or at the code. “No value” means that the
program finds none, as when a curve never reaches its threshold.

#outline(depth: 1)

#for assignment in facts.assignments {
  heading(assignment.title)
  for task in assignment.answers.map(answer => answer.task).dedup() {
    heading(level: 2, task)
    for answer in assignment.answers.filter(answer => answer.task == task) { entry(answer) }
  }
}

= Settings <settings>

#raw(facts.yaml, block: true)
