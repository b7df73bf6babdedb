#import "/report/text/lib.typ": *
#import "setting.typ": *

// The towns of a study, those that peak first at the front.
#let towns-of(prefix) = {
  let study = exam.at(prefix)
  let towns = study.matrix.enumerate().map(((index, row)) => {
    let (day, recovered) = ("peak_day", "recovered").map(name => prefix + "_" + name + "_" + str(index + 1))
    let name = if study.names == none { "Town " + str(index + 1) } else { study.names.at(index) }
    let peaks = exists(day) and detail(day, "runs_with_any_infected") > study.runs / 2
    (index: index, name: name, residents: row.sum(), day: day, recovered: recovered, peaks: peaks)
  })
  towns.sorted(key: town => if exists(town.day) { value(town.day) } else { float.inf })
}
#let start-of(prefix) = {
  let study = exam.at(prefix)
  let town = towns-of(prefix).find(town => town.index == study.exposed_town)
  [#exact(study.runs) runs from #exact(study.exposed) exposed who live and work in #town.name]
}
#let town-table(prefix) = listing(
  (auto,) * 4,
  ([Town], [Residents], [Day of the highest $I + I_a$], [Recovered by day #exact(exam.days)]),
  towns-of(prefix).map(town => (
    town.name, exact(town.residents), estimate(town.day), estimate-percent(town.recovered),
  )),
)
#let town-answer(prefix) = {
  let towns = towns-of(prefix)
  let peaked = towns.filter(town => town.peaks)
  answer(keys-like(prefix + "_.*"))[
    #if not seiiar-grows [
      There is no outbreak in any town. The largest share that has recovered by the last day is
      #percent(calc.max(0, ..towns.map(town => value(town.recovered)).filter(is-number)), digits: 2).
    ] else if peaked == () [No town has peaked by day #exact(exam.days) in most runs.] else [
      #let peak(town) = [#town.name, on day #estimate(town.day)]
      By the median over the runs, the first peak is in #peak(peaked.first()).
      #if peaked.len() > 1 [The last is on day #estimate(peaked.last().day).]
      #if peaked.len() < towns.len() [
        Towns with no peak by day #exact(exam.days): #(towns.len() - peaked.len()).
      ]
    ]
    The table has the medians, the day over the runs that have any infected in the town.
  ]
  town-table(prefix)
}
// How the towns' recovered shares compare with that of one population.
#let final-sizes(prefix) = {
  let (towns, alone) = (towns-of(prefix), value("seiiar_attack_rate"))
  let short = towns.sorted(key: town => town.index).filter(town => (
    town.residents > 0 and not near(value(town.recovered), alone, 0.02)
  ))
  if short == () [
    Every town ends with about the share recovered that task 2C found infected in one population,
    #percent(alone). Transmission goes by the share of infected, not by their number, so $cal(R)_0$
    is the same everywhere. Commuting decides when a town is hit, not how hard.
  ] else [
    One population has #percent(alone) infected by the last day (task 2C). The share recovered
    differs from that in
    #short.map(town => town.name).join(", ", last: " and "). $cal(R)_0$ is the same
    everywhere, so this does not mean that the disease is milder there.
    #if short.all(town => town.peaks and value(town.recovered) < alone) [
      Their wave is still running on the last day.
    ] else [
      A town has fewer recovered if its wave came late or never, and more if many of it were exposed
      at the start.
    ]
  ]
}
#let fades = [
  With $cal(R)_0 = #rounded(seiiar-r0)$ each chain of infections ends by itself. A commuter may
  carry one to another town, but it fades there too. The days in the table rest on a few cases, in
  the runs that have any.
]

== 2D a: Commuting, with #counted(exam.two_towns.matrix.len(), "town") <exam-2d-a>

#question[How does the infection pass between towns that exchange commuters?]

#method[
  Entry $(i, j)$ of the matrix counts those who live in town $i$ and work in town $j$. For half of
  each day, $I$, $I_a$ and $N$ in Eq.~7a are sums over a row, and for the other half over a column.
  We make #start-of("two_towns").
]

#drawing("two_towns")[
  The five states among each town's residents in #runs-drawn(exam.two_towns.runs). The lower panels
  enlarge $E$, $I$ and $I_a$.
]

#town-answer("two_towns")

#discussion(if seiiar-grows [
  #let peaked = towns-of("two_towns").filter(town => town.peaks)
  #let delay = if peaked.len() > 1 { value(peaked.last().day) - value(peaked.first().day) } else { 0 }
  #if delay > 0 [
    #peaked.last().name follows #counted(delay, "day") behind. Its first cases have to come with
    commuters, and chance decides when they do: its peak day has a standard deviation of
    #rounded(detail(peaked.last().day, "standard_deviation_of_runs"), digits: 2) days between runs.
    #if peaked.last().residents > peaked.first().residents [
      As it is larger, the same share of infected also takes more doublings to reach.
    ]
  ]
  #final-sizes("two_towns")
] else { fades })

== 2D b: The implementation and its tests <exam-2d-b>

#question[How is the commuter model built, and why should it be trusted?]

#method[
  The state belongs to the _cell_, the people who share a home town and a work town, so the same
  people travel every day. The plain way is an array of $S$, $E$, $I$, $I_a$ and $R$ for each cell.
  A night step sums $r_s I + r_a I_a$ and $N$ over each row, works out Eq.~7a for each town, and
  then makes the draws of task 2C in every cell of that row. A day step does the same by columns.
  This serves any square matrix.

  In a large matrix nearly all of those draws give zero, so we make them only for large cells. In
  the others, our program works only when something happens:

  + Every susceptible has a seat in the home town and one in the work town. Each seat is hit with the
    chance of Eq.~7a, so geometric gaps lead from one hit straight to the next.
  + The exposed of the whole country stand in one list, and all have the same chance of falling ill.
    One binomial draw says how many do, and they are picked at random.
  + The same goes for the infectious and their recovery. Each change is counted in both towns.

  This has the same distribution as Eqs.~7–8. To test it, we run four matrices that must behave as
  the single population of task 2C, #exact(exam.commuter_checks.runs) times each: one town; two
  towns without commuters; two towns that swap all their people each morning; and many towns that
  are evenly mixed. In the second and third, one town must never be infected. The third would leak
  if a cell were exposed to the wrong town's infected, and the fourth is for the small
  cells.
]

#drawing("commuter_checks")[The four special matrices, each beside the model of task 2C.]

#let cases = (
  one_town: [One town],
  no_commuters: [No commuters],
  everyone_commutes: [Everyone commutes],
  evenly_mixed: [Evenly mixed],
)
#let keys = keys-like("commuter_.*")
#answer(keys)[
  #if keys.all(key => answers.at(key).ok) [
    All four behave as one population, within chance, and no infection reaches a town that is cut
    off.
  ] else [The commuter model does not behave as it must in these cases.]
]

#listing(
  (auto,) * 3,
  ([Matrix], [Highest $I + I_a$, less that of one population], [Infected in the cut-off town]),
  cases.pairs().map(((case, name)) => {
    let leak = "commuter_" + case + "_leak"
    (name, estimate("commuter_" + case + "_peak_excess"), if leak in answers { estimate(leak) } else [–])
  }),
)

#discussion[
  Special matrices cannot show everything. So tasks 2D a and 2E are also run by a second program,
  which makes every draw of Eqs.~7–8 and shares no code with the engine; the
  #link(<scorecard>)[scorecard] compares the two. Outside this run, epipipe's test suite compares
  their whole distributions on lopsided matrices and on towns that are empty by day or by night. It
  also shows that the comparison notices planted errors, such as dividing by the night's population
  during the day.
]

== 2E a: A network of #counted(exam.ten_towns.matrix.len(), "town") <exam-2e-a>

#question[How does the infection travel through a network of large and small towns?]

#method[
  The same program runs on the matrix drawn in @ten_towns_network. We make #start-of("ten_towns").
]

#drawing("ten_towns_network")[After the exam's Fig.~2, drawn from the matrix.]
#drawing("ten_towns")[
  The five states among each town's residents in #runs-drawn(exam.ten_towns.runs). The lower panel
  of each pair enlarges $E$, $I$ and $I_a$.
]

#town-answer("ten_towns")

#discussion(if seiiar-grows [
  #let (matrix, exposed_town) = exam.ten_towns
  // The towns by their number of links from the first, as far as they have a peak.
  #let (rings, seen) = (((exposed_town,),), (exposed_town,))
  #while rings.last() != () {
    let next = range(matrix.len()).filter(town => (
      town not in seen and rings.last().any(other => matrix.at(town).at(other) + matrix.at(other).at(town) > 0)
    ))
    (rings, seen) = (rings + (next,), seen + next)
  }
  #let days = (
    rings
      .map(ring => towns-of("ten_towns").filter(town => town.index in ring and town.peaks))
      .filter(ring => ring != ())
      .map(ring => ring.map(town => value(town.day)))
  )
  #let span(ring) = (ring.first(), ring.last()).map(whole).dedup().join[ to ]
  #if days.len() > 1 and days.flatten() == days.flatten().sorted() [
    The infection follows the links. Ordered by how many links lie between them and the start, the
    towns peak on day #days.map(span).join[, then ]. Each link costs time, because the few cases
    that commuters bring must multiply before they matter, and in a large town they must multiply
    for longer.
  ] else [The number of links from the start does not put the peaks in order here.]

  #final-sizes("ten_towns")
] else { fades })
