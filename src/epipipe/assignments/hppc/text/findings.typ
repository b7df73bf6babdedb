#import "/report/text/lib.typ": *
#import "setting.typ": rates-found

- *Euler's method* (#link(<hppc-3>)[HPPC 3]).
  #if exists("euler_order") [
    Its measured order is #fixed(value("euler_order"), 2)#if near(value("euler_order"), 1, 0.05) [, so halving the time step halves the error].
  ] else [The chosen time steps do not show its order of convergence.]
  #if exists("float32_best_step") [
    In single precision, rounding ends this gain near a step of #exact(value("float32_best_step")) days.
  ]

- *Fitting* (#link(<hppc-4>)[HPPC 4]).
  #rates-found("fit", if answers.fit_beta.stand_in [The synthetic data] else [The assignment's data])
  #if above(value("boarding_school_infected"), 1.1 * facts.observed.boys_ill) [
    Fitted to #link(<hppc-school>)[influenza in a school], the SIR model infects
    #whole(value("boarding_school_infected")) boys, but #facts.observed.boys_ill fell ill.
  ]
