// The report of the target `scenarios`.

#import "/report/text/lib.typ": *
#import "/report/text/lib/page.typ": report
#show: report.with(name: [Scenarios])

#let comparisons = facts.comparisons
#let cases = comparisons.values().map(one => one.cases).join()
#let name(case) = if case.case == "" { case.scenario } else { case.case }
#let full-name(case) = raw(case.scenario) + if case.case != "" [ (#case.case)]
#let some(cases) = {
  cases.slice(0, calc.min(4, cases.len())).map(full-name).join(", ")
  if cases.len() > 4 [ and #(cases.len() - 4) more]
}

// A median, and the range of the runs. A day that never comes is none.
#let spread(row, key, shown, unit: "") = {
  let (value, low, high) = ("", "_low", "_high").map(ending => row.at(key + ending))
  let text(x) = if x == none { "never" } else { shown(x) }
  text(value) + if value != none { unit }
  if low != high [ #small[(#text(low) to #text(high))]]
}
#let share(row, key) = spread(row, key, x => fixed(100 * x, if x < 0.01 { 2 } else { 1 }), unit: "\u{a0}%")
#let peak-day(row) = spread(row, "peak_day", day => (if day == row.days { "≥\u{a0}" }) + whole(day))
#let outcomes(row) = (spread(row, "peak", whole), peak-day(row), share(row, "attack_rate"))
#let headings = ([Peak of $I + I_a$], [Day of the peak], [Attack rate])

#title()

This report compares #counted(cases.len(), "case") of the stochastic SEIIaR model, in which people
mix in their home town at night and in their work town by day. Each number is the median of the
runs, with the range of the middle 95~% of them in brackets. That range is chance in the outbreak
alone: it does not allow for doubt about the parameters or the matrix.

#if cases.any(case => case.stand_in) {
  panel("notice")[
    *Synthetic data.* A generated matrix is a stand-in for Norway's in #some(cases.filter(case => case.stand_in)).
    It says nothing about any single municipality. The target `fetch_data` gets the real one.
  ]
}
#if facts.coarse_steps.len() > 0 {
  panel("notice", for (warning, scenarios) in facts.coarse_steps.pairs().slice(0, calc.min(4, facts.coarse_steps.len())) [
    *Coarse step:* #scenarios.map(raw).join(", "). #warning.replace(" %", "\u{a0}%") #parbreak()
  ] + if facts.coarse_steps.len() > 4 [Other cases have a coarse step too.])
}
#let unfinished = cases.filter(case => case.infected_at_end > 0.05 * case.peak)
#if unfinished != () {
  panel("notice")[
    *Not over by the last day:* #some(unfinished). The infected then still number more than a
    twentieth of the peak, so the attack rate will grow and the peak may come later. Raise `days` to
    see the end.
  ]
}
#let split = cases.filter(case => case.attack_rate_low < case.attack_rate_high / 10)
#if split != () {
  panel("notice")[
    *Small and large outbreaks:* #some(split). Some runs infect ten times as many as others, so a mean
    curve may be like none of them.
  ]
}

/ Peak: The most residents who are infectious on one day, with symptoms or without.
/ Attack rate: The share of the residents who have been infected by the last day. Those who were
  immune from the start are residents, but were not infected.
/ Arrival: The first day on which more residents of a town are infectious than `infected_above`,
  which is 0 unless the settings at the end say otherwise. The town is then _reached_.
  "Never" means not by the last day.

#for (id, comparison) in comparisons [
  #let (axes, listed, chosen, towns) = comparison
  #let count = comparison.cases.len()
  #let which = if chosen.len() < count [These are #chosen.len() of the #exact(count) cases.]
  #heading(level: 2, if axes != () [#listed.first().scenario: a grid over #axes.join(", ", last: " and ")]
    else if count == 1 { listed.first().scenario } else [Scenarios side by side])

  #listing((auto,) * 6, class: "cards cases", [Case], [Runs], ..headings, [Towns reached], listed.map(case => (
    name(case),
    exact(case.runs),
    outcomes(case),
    [#spread(case, "towns_reached", whole) of~#exact(case.towns)],
  )))
  #if listed.len() < count [#which `summary.csv` has them all.]

  #drawing(id + "_curves")[
    The infectious among all people, and the towns reached so far: the mean of the runs, and their
    middle 95~%. #which
  ]
  #drawing(id + "_outcomes")[
    All towns together: the median and the middle 95~% of the runs. The peak is a share of the people.
    #if axes.len() > 1 [The lines are moved a little sideways, so that none hides another.]
  ]
  #drawing(id + "_towns", floats: false)[
    The largest towns. The peak is a share of the residents. A range is dotted if some runs never
    get there, and has no dot if most do not. #which
  ]

  #let shown = calc.max(3, calc.quo(20, chosen.len()))
  #let rows = chosen.map(case => {
    let own = towns.filter(town => town.scenario == case.scenario and town.case == case.case)
    let cells(town) = (town.name, outcomes(town), spread(town, "arrival_day", whole))
    (table.cell(colspan: 5, strong(name(case))), own.slice(0, calc.min(shown, own.len())).map(cells))
  })
  #block(sticky: true)[The largest towns follow in numbers. `towns.csv` has every town of every case.]
  #listing((auto,) * 5, class: "towns", [Town], ..headings, [Day of arrival], rows)
]

== What was run

#for (file, source) in facts.sources [
  - #raw(file): #source.layout#if source.stand_in [, *a stand-in*]. #source.notes.join(" ") \
    #small[SHA-256 #raw(source.sha256)]
]

All cases use the same random numbers, from the seed #config.seed. These were the settings; a key that
is left out has its default.

#raw(facts.yaml, block: true)

#small(facts.versions.pairs().map(((name, version)) => [#name~#version]).join(", "))
