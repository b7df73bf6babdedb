// The part of the report on how cases differ from their baselines.

#import "/report/text/lib.typ": *
#import "cells.typ": *

#let _compared(cases) = cases.filter(case => case.at("baseline", default: none) != none)

#let notices(cases) = {
  let unlike = _compared(cases).filter(case => {
    let other = cases.find(one => one.scenario == case.baseline and one.case == case.baseline_case)
    (case.method, case.dt) != (other.method, other.dt)
  })
  if unlike != () {
    panel("notice")[
      *Another step or method than the baseline’s:* #some(unlike). A small difference may be due to that
      alone. To rule it out, give both the same `method` and `dt`.
    ]
  }
}

#let terms(cases) = if _compared(cases) != () [
  / Difference: A case’s outcome less its baseline’s, so a negative total is a number averted.
    #if _compared(cases).any(is-random) [
      Each run is paired with the baseline’s run of the same number#if _compared(cases).any(is-calibrated) [, which has the same draw from the posterior].
      The range holds the middle 95~% of these differences, and more runs do not narrow it.
    ]
    #if _compared(cases).any(case => case.method != "ode") [
      Two stochastic runs drift apart by chance once their cases differ, and the range includes that.
    ]
  #if _compared(cases).any(is-random) [
    / Mean difference: The effect to expect. Its Monte Carlo standard error (MCSE) only says whether there
      were enough runs, and falls to half with four times as many.
  ]
]

#let _signed(shown) = x => (if x > 0 and shown(x) != "0" { "+" }) + shown(x)
#let _count(x) = rounded(x, digits: 2)
#let _per-cent(x) = rounded(100 * x)
#let _titles = (total: "total", attack_rate: "attack rate, in percentage points", at_end: "at the end", peak: "peak")

#let _cells(row, has-ranges) = {
  let shown = if row.measure == "attack_rate" { _per-cent } else { _count }
  let both = (
    spread(row, "difference", _signed(shown)),
    spread(row, "relative", _signed(_per-cent), unit: "\u{a0}%", missing: "n/a"),
  )
  if not has-ranges { return both }
  let error = if row.mean_mcse != none [ #small[(#shown(row.mean_mcse))]]
  (..both, [#_signed(shown)(row.mean)#error], [#exact(calc.round(row.share_lower * row.pairs)) of~#counted(row.pairs, "pair")])
}

#let section(id, comparison) = if comparison.differences != () [
  #let (axes, differences, is_shorthand, most_drawn_of_a_grid: most) = comparison
  #let cases = _compared(comparison.cases)
  #let has-ranges = cases.any(is-random)
  #let baselines = cases.map(case => case.baseline).dedup()
  #let outputs = differences.map(row => row.output).dedup()
  #let headings = ([Case], [Difference], [In per cent]) + if has-ranges { ([Mean (MCSE)], [Lower in]) }
  #let is-shared = cases.map(case => (case.baseline, case.baseline_case)).dedup().len() == 1
  #let baseline-of(row) = (scenario: row.baseline, case: row.baseline_case)

  // A block of rows for each output, measure and group, for as many outputs as fit.
  #let (blocks, count) = ((), 0)
  #for output in outputs {
    let own = differences.filter(row => row.output == output)
    let groups = own.map(row => row.group).dedup()
    count += own.len()
    if count > 150 and blocks != () { break }
    blocks.push(for (measure, title) in _titles {
      for group in groups {
        let rows = own.filter(row => row.measure == measure and row.group == group)
        if rows == () { continue }
        let what = if not is_shorthand [#output: #title] else if measure == "peak" [Peak of $I + I_a$] else [A#title.slice(1)]
        (subtitle(headings.len())[#strong(what)#if group != none [, #group]],)
        rows.map(row => ([#name(row)#if baselines.len() > 1 [ #small[(from #row.baseline)]]], _cells(row, has-ranges)))
      }
    })
  }

  #block(sticky: true)[
    These are the *differences from the baseline*#if is-shared [, #full-name(baseline-of(cases.first()))].
    #if not is-shared and axes != () [
      Each case is compared with the case of #raw(baselines.first()) that has the same values of the
      #if baselines.first() == cases.first().scenario [other keys, as #full-name(cases.first()) is with #full-name(baseline-of(cases.first()))] else [grid].
    ]
    #if blocks.len() < outputs.len() [There is room for #blocks.len() of the #outputs.len() outputs.]
    The file `differences.csv` has every case and outcome#if cases.any(case => case.towns > 0) [, and any towns that are reported].
  ]
  #listing((auto,) * headings.len(), class: if has-ranges { "cards cases" } else { "towns" }, ..headings, blocks)

  #drawing(id + "_differences")[
    Each case less its baseline#if has-ranges [: the median and the middle 95~% of the paired runs’ differences].
    The dotted line marks no difference#if is_shorthand [, and the attack rate’s is in percentage points].
    #if outputs.len() > most [These are the first #most of the #outputs.len() outputs.]
  ]
]
