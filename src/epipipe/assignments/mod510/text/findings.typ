#import "/report/text/lib.typ": *

- *Random walkers* (#link(<walk-2-1>)[MOD510]). From #counted(config.mod510.si.more_infected, "case"),
  #if exists("walk_half_infected_step_ten") [
    half of the walkers are infected by step #whole(value("walk_half_infected_step_ten")).
  ] else [
    the infection does not reach half of the walkers in #exact(config.mod510.lattice.steps) steps.
  ]
  #let mixed = detail("walk_beta_first_step", "logistic_half_step")
  #if is-number(mixed) [
    A crowd that stayed well mixed would need #counted(calc.round(mixed), "step").
  ]
