#import "/report/text/lib.typ": *
#import "setting.typ": *

#let study = exam.norway
#let (normal, home) = ("norway_peak_towns", "norway_home_office_peak_towns")
#let (towns, limit) = (detail(normal, "towns"), exact(study.infected_above))
#let cut = percent(1 - 1 / study.travel_divisor)
#let half-day(key) = detail(key, "day_half_are_reached")
#let delay = half-day(home) - half-day(normal)

#let highest(key) = if value(key) == 0 [no municipality has more than #limit infected in any run] else {
  let day = detail(key, "day")
  [the mean number of municipalities with more than #limit infected is at most #estimate(key) of #exact(towns)]
  if day == exam.days [, on the last day] else [, on day #whole(day)]
}

#let norway-finding = [
  #if answers.at(normal).stand_in [These numbers are for the stand-in matrix.]
  #if not seiiar-grows [There is no outbreak, with or without travel.] else [
    In the mean of the runs, up to #whole(value(normal)) of the #exact(towns) municipalities have
    more than #limit infected at once. With travel cut by #cut, up to #whole(value(home)) do.
    #if above(delay, 0) [
      The infection then needs #counted(delay, "day") more to reach half of the municipalities.
    ]
  ]
]

== 2E b: Norway <exam-2e-b>

#question[How many of Norway's municipalities have more than #limit infected residents, day by day?]

#method[
  The #if answers.at(normal).stand_in [stand-in] matrix has
  #exact(detail("norway_commuters", "population")) people in #exact(towns) municipalities, the
  working population only, and #exact(value("norway_commuters")) of them work outside their own. We
  start from #exact(study.exposed) exposed who live and work in
  #if study.exposed_town == 0 [Oslo,] else [the municipality of row #study.exposed_town,] and count
  those whose residents have $I + I_a > #limit$. We make #exact(study.runs) runs, and draw
  #runs-drawn(study.runs) beside their mean.
]

#drawing("norway_matrix")[
  After the exam's Fig.~3. The diagonal holds those who work where they live, and the first row and
  column are Oslo's.
]
#drawing("norway_spread")[
  Municipalities with more than #limit infected residents, with normal travel.
]

#answer(normal, "norway_commuters")[With normal travel, #highest(normal).]

#discussion(if not seiiar-grows [
  There is no outbreak. With $cal(R)_0 = #rounded(seiiar-r0)$, only the first cases and their short
  chains of infections can lift a municipality above the limit.
] else [
  We call a municipality reached once it has passed the limit in half of the runs. By the last day
  #exact(detail(normal, "towns_reached")) of the #exact(towns) are reached.
  #if is-number(half-day(normal)) [Half of all are reached by day #whole(half-day(normal)).]
  The count rises as commuters seed new places, and a place leaves it again when its own wave has
  passed. It tells how widely the infection has spread, not how many are ill: Oslo and the smallest
  municipality count the same. Runs differ by a standard deviation of up to
  #rounded(detail(normal, "largest_standard_deviation"), digits: 2) municipalities, as chance
  decides when each is seeded.
])

== 2E c: Working from home <exam-2e-c>

#question[What changes if #cut of the commuters stay at home?]

#method[
  Each entry off the diagonal is divided by #exact(study.travel_divisor) and rounded, a half to the
  even side. Those who no longer travel are added to the diagonal, so every municipality keeps its
  residents. That leaves #exact(value("norway_home_office_commuters")) commuters, on
  #exact(detail("norway_home_office_commuters", "links")) of the
  #exact(detail("norway_commuters", "links")) links between municipalities.
]

#drawing("norway_home_office")[The same count with less travel, beside the mean of @norway_spread.]
#drawing("norway_map")[
  The median day on which each municipality first has more than #limit infected.
]

#answer(home, "norway_home_office_commuters")[With travel cut, #highest(home).]

#discussion(if not seiiar-grows [
  There is no outbreak for the measure to slow down.
] else [
  #let reached = detail(home, "towns_reached")
  #if above(delay, 0) [
    Less travel buys time: half of the municipalities are reached by day #whole(half-day(home)),
    which is #counted(delay, "day") later.
  ] else if is-number(delay) [Half of the municipalities are reached no later than before.] else [
    Fewer than half of the municipalities are reached within the #exact(exam.days) days.
  ]
  #if reached > 0.9 * towns [
    It does not keep the infection out: #exact(reached) of #exact(towns) are still reached by the
    last day.
  ] else [By the last day #exact(reached) of #exact(towns) are reached.]
  Those who stay at home meet as many people as before, only in their own municipality, so
  $cal(R)_0$ is unchanged.
  #if value("norway_home_office_commuters") > 0 and study.travel_divisor > 1 [
    Fewer cases are carried along each link. Growth at
    #rounded(detail("seiiar_peak", "growth_rate")) a day makes up for a factor of
    #exact(study.travel_divisor) in about
    #counted(calc.round(ratio(calc.ln(study.travel_divisor), detail("seiiar_peak", "growth_rate"))), "day"),
    and these delays add up along a chain of links. @norway_map shows which places gain the most
    time.
  ]
  #if clearly-above(normal, home) and above(delay, 0) [
    The highest count is lower because the local waves overlap less, or do not come at all.
  ]
])
