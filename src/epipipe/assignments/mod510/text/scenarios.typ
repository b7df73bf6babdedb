#import "/report/text/lib.typ": *

#let (runs, lattice, extensions, diamond_princess: ship) = config.mod510
#let (waves, deaths, ages, incubation, quarantine) = extensions
#let key(case) = "walk_" + case + "_cases"
#let (peak, peak-step, dead) = ("peak_of_ill", "peak_step", "deaths").map(name => case => detail(key(case), name))
#let against(case, other) = {
  if clearly-above(key(case), key(other)) [more cases than]
  else if clearly-above(key(other), key(case)) [fewer cases than]
  else [about as many cases as]
}
#let height(case, other) = compared(peak(case), peak(other), "higher", "lower", "about as high")
#let timing(case, other) = compared(peak-step(case), peak-step(other), "later", "sooner", "at about the same step")

== 3: Scenarios of our own <walk-3>

#question[Extend the model, state the assumptions, and compare with the cases before.]

#method[
  We take up all five of the project's suggestions. Each changes the SIR model of task 2.3, the
  baseline, and has #exact(runs) runs. All values are assumptions, and chances are for one step.

  / Waves: Immunity wanes with the chance #exact(waves.p_wane).
    #if waves.reintroduce_every > 0 [
      Every #exact(waves.reintroduce_every) steps, #exact(waves.reintroduced) susceptibles are
      infected from outside.
    ]
    From step #exact(waves.vaccinate_from), a susceptible is vaccinated with the chance
    #exact(waves.p_vaccinate), and is fully protected until that wanes too. These runs have
    #exact(waves.steps) steps, and the chance of recovery is #exact(waves.p_recover) here and in a
    baseline of their own.
  / Death: A walker with symptoms dies with the chance #exact(deaths.p_death), and then infects nobody.
  / Old and young: #exact(ages.old) walkers are old. They die with the chance #exact(ages.p_death_old) and move
    with #exact(ages.p_move_old). For the young these are #exact(ages.p_death) and
    #exact(ages.p_move).
  / Incubation: A new case becomes infectious after #counted(incubation.incubation, "step").
  / Quarantine: From step #exact(quarantine.quarantine_from), a walker with symptoms is isolated with the chance
    #exact(quarantine.p_quarantine), and then infects nobody but still counts as ill. Of the cases,
    #percent(quarantine.p_asymptomatic) have no symptoms and are never isolated; their $q$ is
    #exact(quarantine.infectiousness_asymptomatic) times the others'.
]

#drawing("walk_scenarios")[
  Each extension beside the baseline. The last panel combines the ages, incubation and quarantine.
]

#let cases = (
  baseline: [Baseline],
  deaths: [Death],
  ages: [Old and young],
  ages_mobile: [… if the old move as the young],
  incubation: [Incubation],
  quarantine: [Quarantine],
  quarantine_symptomatic: [… if all have symptoms],
  together: [Ages, incubation and quarantine],
  waves_baseline: [Baseline of the waves],
  waves_unvaccinated: [Waves without vaccination],
  waves: [Waves with vaccination],
)
#answer(cases.keys().map(key), keys-like("walk_fatality.*"))[
  The baseline has #estimate(key("baseline")) cases by step #exact(lattice.steps), and the highest
  mean of the ill is #whole(peak("baseline")). With quarantine these become
  #estimate(key("quarantine"))
  and #whole(peak("quarantine")). The table has the means of all scenarios.
]

#listing(
  (auto,) * 5,
  ([Scenario], [Cases], [Highest mean of the ill], [At step], [Dead]),
  cases.pairs().map(((case, name)) => (
    name, estimate(key(case)), whole(peak(case)), exact(peak-step(case)), whole(dead(case)),
  )),
)

#discussion(if cases.keys().all(case => case.starts-with("waves") or peak-step(case) == 0) [
  There is no outbreak in the baseline or its variants, so the measures have next to nothing to
  prevent.
] else [
  _Waves._ Waning and infections from outside give #against("waves_unvaccinated", "waves_baseline")
  their baseline has.
  #if value(key("waves_unvaccinated")) > lattice.population [
    There are more cases than walkers, as people fall ill again.
  ]
  #if clearly-above(key("waves_unvaccinated"), key("waves")) [
    Vaccination prevents
    #percent(1 - value(key("waves")) / value(key("waves_unvaccinated")), digits: 2) of them, by
    keeping down the susceptibles whom a new wave would feed on.
  ] else [Vaccination prevents no clear share of them.]

  _Death._ By the last step #estimate-percent("walk_fatality") of the cases have died. Death ends an
  illness as recovery does, and so shortens it. Compared with the baseline, the peak is
  #height("deaths", "baseline").

  _Old and young._
  #if exists("walk_fatality_old") and exists("walk_fatality_young") [
    Of the old cases #estimate-percent("walk_fatality_old") die, and of the young
    #estimate-percent("walk_fatality_young").
  ]
  Compared with old who move as the young do, the peak comes #timing("ages", "ages_mobile").
  #if above(0.97 * peak-step("baseline"), peak-step("ages_mobile")) and ages.p_move < 1 [
    The baseline is no fair comparison here: any pause lets the two colours of the checkerboard
    meet, which speeds the infection up.
  ]

  _Incubation._ The peak comes #timing("incubation", "baseline") and is
  #height("incubation", "baseline"). A latent time slows each link in the chain, but does not
  shorten the time for which a case is infectious.

  _Quarantine._
  #let saved(case) = value(key("baseline")) - value(key(case))
  #if clearly-above(key("baseline"), key("quarantine_symptomatic")) [
    If all have symptoms, it prevents
    #percent(saved("quarantine_symptomatic") / value(key("baseline")), digits: 2) of the cases up to
    the last step.
    #if clearly-above(key("quarantine"), key("quarantine_symptomatic")) [
      Those without symptoms slip through it, and
      #if saved("quarantine") > 0 [
        #percent(1 - saved("quarantine") / saved("quarantine_symptomatic"), digits: 2) of that gain
        is lost.
      ] else [all of that gain is lost.]
    ]
  ] else [It prevents no clear share of the cases up to the last step.]
  Where walkers are still ill at that step, a part of any gain may be mere delay.

  _All together._ Ages, incubation and quarantine give #against("together", "quarantine") quarantine
  alone, and the peak comes #timing("together", "quarantine"). The effects do not simply add, as
  each changes the conditions under which the others act.
])

== 3, bonus: The Diamond Princess <walk-ship>

#let (aboard, reported, positive_in_the_end) = facts.observed
#let waits = (("ship_found", ship.days_until_found), ("ship_found_sooner", ship.days_until_found_sooner))
#let fitted = waits.filter(((case, _)) => exists(case + "_q"))
#question[Can the walkers reproduce the cases that were reported from a real ship?]

#method[
  The cruise ship had #exact(aboard) people aboard, and reported #exact(reported) positive tests for
  COVID-19 from 5 to 20 February 2020 (Mizumoto et al., Euro Surveill 2020;25(10):2000180). We let a
  positive test be a walker's move into quarantine, and sweep $q$ until the mean number found
  matches that total. Nothing else is fitted. We assume #exact(ship.nx)~×~#exact(ship.ny) sites,
  #counted(ship.steps_per_day, "step") a day, and #counted(ship.infected, "case")
  #counted(ship.days_before_first_report, "day") before the first report. Incubation lasts
  #counted(ship.incubation_days, "day"), and the illness #exact(ship.infectious_days) on average. To
  see how much rests on the assumptions, we do this for two mean waits until a test finds an
  infectious walker.
]

#drawing("walk_diamond_princess")[The ship's reports, and the walkers for both waits.]

#answer(keys-like("ship_.*"))[
  #if fitted == () [Not within this sweep.] else [Their total, yes.]
  #for (case, days) in waits [
    With a wait of #counted(days, "day"),
    #if exists(case + "_q") [
      $q$~=~#estimate(case + "_q") gives the reported total, with #estimate(case + "_cases")
      infected by then.
    ] else [no $q$ up to #exact(ship.largest_q) gives the reported total.]
  ]
]

#discussion[
  #let totals = fitted.map(((case, _)) => value(case + "_cases"))
  #if totals.len() == 2 and not near(..totals, 0.1) [
    The same total comes from quite different numbers of infected, so the reports cannot tell how
    many were missed.
    #if near(..fitted.map(((case, _)) => value(case + "_q")), 0.05) [
      That both fits have nearly the same $q$ is a balance of two effects: a quicker test finds more
      of the cases, but also prevents more.
    ]
  ]
  #if fitted != () [
    On the way to the total, the mean number found strays from the reports by up to
    #fitted.map(((case, _)) => whole(detail(case + "_q", "largest_gap_to_reports"))).join[ and ] cases.
  ]
  #if totals != () and totals.all(total => total > positive_in_the_end) [
    The model infects more than the #exact(positive_in_the_end) who tested positive in the end. Its
    walkers keep mingling, whereas the real ship was put under quarantine.
  ]
  The reports go by the day of the report, not of the infection, and the number of tests varied
  widely from day to day. A match to them is no evidence that the model is right.
]

== What the project teaches <walk-summary>

An ODE is cheap and has few parameters, but its $beta$ stands for a whole pattern of contacts.
Walkers make that pattern explicit, and take extensions easily. The price is noise, which calls for
many runs, and rules that can matter in ways that nobody meant, as the checkerboard does. Either
kind of model should be tried on cases whose answer is known before it is tried on data.
