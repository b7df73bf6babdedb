// The part of the report on scenarios that run a declared model.

#import "/report/text/lib.typ": *
#import "cells.typ": *
#import "differences.typ"

#let notices(cases) = {
  let with-infected = cases.filter(case => case.at("infected_at_peak", default: none) != none)
  let unfinished = with-infected.filter(case => case.infected_at_end > 0.05 * case.infected_at_peak)
  if unfinished != () {
    panel("notice")[
      *Not over by the last day:* #some(unfinished). The infected then still number more than a
      twentieth of their peak, so the totals will grow and a peak may come later.
    ]
  }
  let split = with-infected.filter(case => case.infected_at_peak_low < case.infected_at_peak_high / 10)
  if split != () {
    panel("notice")[
      *Small and large outbreaks:* #some(split). Some runs peak ten times as high as others, so a mean
      curve may be like none of them.
    ]
  }
}

#let _is-level(row) = row.kind in ("level", "process")
#let _has-levels(comparison) = (comparison.outcomes + comparison.groups + comparison.towns).any(_is-level)

#let terms = [
  / Peak of an output: The most people in a compartment on one day, or the most who make a transition in
    one day. "≥" marks a peak on the last day, and "never" an output that stays at 0.
  / Total: For a transition, how often it has been made by the last day. For a compartment, those who
    began in it and all who have entered it since. Someone who enters twice counts twice.
    #if facts.comparisons.values().any(one => not one.is_shorthand and _has-levels(one)) [
      A process or a level has no total, and its value at the end stands in that place.
    ]
]

#let models = [
  #let (drawn, others) = (true, false).map(is => facts.models.pairs().filter(((id, _)) => (id in facts.figures) == is))
  #heading(level: 2, if facts.models.len() == 1 [The model] else [The models])
  #for (id, model) in drawn [
    #let title = if model.name == none [The model that the config declares] else [The model #raw(model.name)]
    #drawing(id)[
      #title, which is run by #some(model.cases).
      The rate of an arrow that leaves a compartment is per person in it#if model.declaration.transitions.values().any(one => one.ends-with(" in total")) [, unless it is given in total].
    ]
  ]
  #if others != () [There is no room here for #counted(others.len(), "more model").]
]

#let declarations = for (id, model) in facts.models.pairs().filter(((id, _)) => id in facts.figures) [
  #block(sticky: true)[This is the model of #ref(label(id)), with its own values, which a scenario may replace.]
  #raw(model.yaml, block: true)
]

#let _headings = ([Peak], [Day of the peak], [Total])
#let _cells(row) = {
  let cell(key) = spread(row, key, rounded.with(digits: if _is-level(row) { 3 } else { 2 }), missing: "n/a")
  (cell("peak"), peak-day(row), if _is-level(row) [#cell("at_end") #small[at the end]] else { cell("total") })
}
#let _output(row) = [#strong(row.output)#if row.kind != "compartment" [ #small[(#row.kind)]]]
#let _is-of(row, case) = row.scenario == case.scenario and row.case == case.case

// A block of rows for each output and case, for as many outputs as fit in so many rows.
#let _by-part(comparison, rows, title, key, most-rows, most-parts: none) = {
  let (blocks, count) = ((), 0)
  let outputs = (comparison.outputs + comparison.only_by_part).filter(output => rows.any(row => row.output == output))
  for output in outputs {
    let own = rows.filter(row => row.output == output)
    let cases = comparison.chosen.map(case => own.filter(row => _is-of(row, case))).filter(some => some != ())
    if most-parts != none { cases = cases.map(some => some.slice(0, calc.min(most-parts, some.len()))) }
    count += cases.map(array.len).sum()
    if count > most-rows and blocks != () { break }
    blocks.push(cases.map(some => (
      subtitle(4)[#_output(some.first())#if comparison.cases.len() > 1 [, #strong(name(some.first()))]],
      some.map(row => (row.at(key), _cells(row))),
    )))
  }
  let left = outputs.len() - blocks.len()
  block(sticky: true)[
    The #if most-parts == none [groups] else [largest towns] follow in numbers#if left > 0 [, for #blocks.len() of the #outputs.len() outputs].
    `outputs.csv` has every #lower(title), output and case.
  ]
  listing((auto,) * 4, class: "towns", title, .._headings, blocks)
}

#let section(id, comparison) = [
  #let (axes, cases, chosen, outputs, outcomes, groups, towns) = comparison
  #let which = if chosen.len() < cases.len() [These are #chosen.len() of the #exact(cases.len()) cases.]
  #let first(most) = if outputs.len() > most [These are the first #most of the #outputs.len() outputs.]
  #let has-ranges = cases.any(is-random)
  #let ranges = if has-ranges [: the median and the middle 95~% of the runs]
  #let levels(rows) = if rows.any(_is-level) [, and the peaks of what has no total]

  #let what(case) = (
    how(case)
      + (if is-random(case) { ", " + counted(case.runs, "time") + "," })
      + " for " + counted(case.days, "day")
      + (if case.at("start", default: none) != none { " from " + case.start })
      + (if case.towns > 0 { " in " + counted(case.towns, "town") })
      + ", with " + whole(case.people) + " people at the start"
      + (if is-calibrated(case) { ", and with parameters from the calibration " + case.calibration + ", where day 0 is " + facts.starts.at(case.calibration) })
  )
  #let kinds = cases.map(what).dedup()
  #if kinds.len() == 1 [#if cases.len() > 1 [Each case] else [It] is run #kinds.first().] else if kinds.len() <= 8 {
    for kind in kinds {
      let own = cases.filter(case => what(case) == kind)
      let who = if axes == () { some(own) } else { counted(own.len(), "case") }
      [- #who #if own.len() == 1 [is] else [are] run #kind.]
    }
  }

  #listing((auto,) * 4, class: "towns", if cases.len() > 1 [Case] else [Output], .._headings, outputs.map(output => {
    let own = outcomes.filter(row => row.output == output)
    if cases.len() == 1 { (_output(own.first()), _cells(own.first())) } else if own != () {
      (subtitle(4, _output(own.first())), own.map(row => (name(row), _cells(row))))
    } else { () }
  }))
  #if outcomes.map(name).dedup().len() < cases.len() [#which `outputs.csv` has them all.]
  #for output in comparison.only_by_part [#raw(output) has no value for all people together, and follows further down. ]

  #drawing(id + "_curves")[
    The outputs day by day#if has-ranges [: the mean of the runs, and their middle 95~%].
    #which #first(comparison.most_drawn)
  ]
  #if axes != () {
    drawing(id + "_outcomes")[
      The outputs over the grid#ranges. #first(comparison.most_drawn_of_a_grid)
      #if axes.len() > 1 [The lines are moved a little sideways, so that none hides another.]
    ]
  }
  #differences.section(id, comparison)
  #if groups != () [
    #drawing(id + "_groups")[
      The totals in each group, per 1,000 of its people at the start#levels(groups)#ranges. #which #first(comparison.most_drawn)
    ]
    #_by-part(comparison, groups, "Group", "group", 200)
  ]
  #if towns != () [
    #drawing(id + "_towns")[
      The totals in the largest towns, per 1,000 residents at the start#levels(towns)#ranges. #which #first(comparison.most_drawn)
    ]
    #_by-part(comparison, towns, "Town", "name", 40, most-parts: calc.max(3, calc.quo(10, chosen.len())))
  ]
]
