// The part of the report on scenarios of SEIIaR with commuters.

#import "/report/text/lib.typ": *
#import "cells.typ": *
#import "differences.typ"

#let share(row, key) = spread(row, key, x => fixed(100 * x, if x < 0.01 { 2 } else { 1 }), unit: "\u{a0}%")
#let outcomes(row) = (spread(row, "peak", whole), peak-day(row), share(row, "attack_rate"))
#let headings = ([Peak of $I + I_a$], [Day of the peak], [Attack rate])

#let notices(cases) = [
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
]

#let terms = [
  / Peak: The most residents who are infectious on one day, with symptoms or without.
  / Attack rate: The share of the residents who have been infected by the last day. Those who were
    immune from the start are residents, but were not infected.
  / Arrival: The first day on which more residents of a town are infectious than `infected_above`,
    which is 0 unless the settings at the end say otherwise. The town is then _reached_.
    "Never" means not by the last day.
]

#let section(id, comparison) = [
  #let (axes, listed, chosen, towns) = comparison
  #let count = comparison.cases.len()
  #let which = if chosen.len() < count [These are #chosen.len() of the #exact(count) cases.]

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
  #differences.section(id, comparison)
  #drawing(id + "_towns")[
    The largest towns. The peak is a share of the residents. A range is dotted if some runs never
    get there, and has no dot if most do not. #which
  ]

  #let shown = calc.max(3, calc.quo(20, chosen.len()))
  #let rows = chosen.map(case => {
    let own = towns.filter(town => town.scenario == case.scenario and town.case == case.case)
    let cells(town) = (town.name, outcomes(town), spread(town, "arrival_day", whole))
    (subtitle(5, strong(name(case))), own.slice(0, calc.min(shown, own.len())).map(cells))
  })
  #block(sticky: true)[The largest towns follow in numbers. `towns.csv` has every town of every case.]
  #listing((auto,) * 5, class: "towns", [Town], ..headings, [Day of arrival], rows)
]
