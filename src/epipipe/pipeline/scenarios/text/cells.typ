// How the report names cases and gives their numbers.

#import "/report/text/lib.typ": *

#let name(case) = if case.case == "" { case.scenario } else { case.case }
#let full-name(case) = raw(case.scenario) + if case.case != "" [ (#case.case)]
#let some(cases) = {
  cases.slice(0, calc.min(4, cases.len())).map(full-name).join(", ")
  if cases.len() > 4 [ and #(cases.len() - 4) more]
}

#let is-calibrated(case) = case.at("calibration", default: none) != none
#let is-random(case) = case.method != "ode" or is-calibrated(case) or case.at("processes", default: none) != none

// A median, and the range of the runs. A day that never comes is none.
#let spread(row, key, shown, unit: "", missing: "never") = {
  let (value, low, high) = ("", "_low", "_high").map(ending => row.at(key + ending))
  let text(x) = if x == none { missing } else { shown(x) }
  text(value) + if value != none { unit }
  if low != high [ #small[(#text(low) to #text(high))]]
}
#let peak-day(row) = spread(row, "peak_day", day => (if day == row.days { "≥\u{a0}" }) + whole(day))

// Of a block of rows. As a header, it is never the last row on a page.
#let subtitle(columns, body) = table.header(level: 2, repeat: false, table.cell(colspan: columns, body))

#let heading-of(comparison) = {
  let (axes, cases) = comparison
  heading(level: 2, if axes != () [#cases.first().scenario: a grid over #axes.join(", ", last: " and ")]
    else if cases.len() == 1 { cases.first().scenario }
    else if not comparison.is_shorthand and facts.comparisons.values().any(one => one.is_shorthand) [Declared models side by side]
    else [Scenarios side by side])
}

#let how(case) = {
  let name = (tau_leap: "by tau-leaping", binomial: "as a chain-binomial").at(case.method, default: none)
  if name != none { name + " with steps of " + str(calc.round(case.dt, digits: 8)) + " days" } else {
    (ode: "as an ODE", exact: "by Gillespie’s method").at(case.method)
  }
}
