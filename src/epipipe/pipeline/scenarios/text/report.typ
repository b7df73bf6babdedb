// The report of the target `scenarios`.

#import "/report/text/lib.typ": *
#import "/report/text/lib/page.typ": report
#import "cells.typ": heading-of, how, is-calibrated, is-random, some
#import "declared.typ"
#import "differences.typ"
#import "seiiar.typ"
#show: report.with(name: [Scenarios])

#let comparisons = facts.comparisons
#let cases-of(is-declared) = {
  comparisons.values().filter(one => one.is_shorthand != is-declared).map(one => one.cases).sum(default: ())
}
#let (of-seiiar, of-declared) = (false, true).map(cases-of)
#let cases = of-seiiar + of-declared

#let warnings(title, found, more) = if found.len() > 0 {
  panel("notice", for (warning, scenarios) in found.pairs().slice(0, calc.min(4, found.len())) [
    *#title:* #scenarios.map(raw).join(", "). #warning.replace(" %", "\u{a0}%") #parbreak()
  ] + if found.len() > 4 { more })
}

#title()

This report compares #(
  if of-seiiar != () [#counted(of-seiiar.len(), "case") of the stochastic SEIIaR model, in which people
    mix in their home town at night and in their work town by day],
  if of-declared != () [#counted(of-declared.len(), "case") of #if facts.models.len() == 1 [the model] else [the #facts.models.len() models] drawn below],
).filter(part => part != none).join[, and ].
#let calibrated = of-declared.filter(is-calibrated)
#if calibrated.len() == cases.len() [
  Each number is the median of the runs, with the range of the middle 95~% of them in brackets. Each
  run takes its parameters from a posterior, so that range allows for uncertainty about those that were
  fitted, but not for a wrong model.
] else if of-seiiar == () and not of-declared.any(is-random) [
  The numbers solve the differential equations, and so allow neither for chance nor for uncertainty about
  the parameters.
] else [
  Each number is the median of the runs, with the range of the middle 95~% of them in brackets. That
  range is chance in the outbreak alone: it does not allow for uncertainty about the
  parameters#if cases.any(case => case.towns > 0) [ or the matrix].
  #if calibrated != () [Only in #some(calibrated), whose runs take their parameters from a posterior, does it allow for the uncertainty about those that were fitted.]
  #if not of-declared.all(is-random) [An ODE with given parameters has one solution, and so no range.]
]

#if cases.any(case => case.stand_in) {
  panel("notice")[
    *Synthetic data.* A generated matrix is a stand-in for Norway's in #some(cases.filter(case => case.stand_in)).
    It says nothing about any single municipality. The target `fetch_data` gets the real one.
  ]
}
#if facts.approximate != () {
  panel("notice")[*Approximate posterior:* #facts.approximate.map(raw).join(", "). The calibration’s own report says how it was found.]
}
#let coarse = cases.filter(case => case.at("warning", default: none) != none)
#warnings([Coarse step], coarse.dedup(key: case => case.scenario).map(case => (case.warning, (case.scenario,))).to-dict())[Other cases have a coarse step too.]
#warnings([Warning], facts.warnings)[The run printed more warnings.]
#seiiar.notices(of-seiiar)
#declared.notices(of-declared)
#differences.notices(cases)

#if of-seiiar != () { seiiar.terms }
#if of-declared != () { declared.terms }
#differences.terms(cases)
#if of-declared != () { declared.models }

#for (id, comparison) in comparisons {
  heading-of(comparison)
  (if comparison.is_shorthand { seiiar } else { declared }).section(id, comparison)
}

== What was run

#if of-seiiar != () [The cases of the SEIIaR model are run #of-seiiar.map(how).dedup().join(", ", last: " or ").]
#if cases.any(case => case.method == "tau_leap") [
  Unless the settings give a `dt`, the step of tau-leaping is chosen so that the peaks and the totals
  of a large population are within 2~% of those in continuous time.
]

#for (file, source) in facts.sources [
  - #raw(file): #source.layout#if source.stand_in [, *a stand-in*]. #source.notes.join(" ") \
    #small[SHA-256 #raw(source.sha256)]
]

All cases use the same random numbers, from the seed #config.seed#if facts.approximate != () [, but for those that repeat the runs of an approximate calibration]. These were the settings; a key that
is left out has its default.

#raw(facts.yaml, block: true)

#declared.declarations

#small(facts.versions.pairs().map(((name, version)) => [#name~#version]).join(", "))
