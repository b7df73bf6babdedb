#import "/report/text/lib.typ": *
#import "setting.typ": *

#let noise-words = (
  relative: [The noise is taken to be relative, so the residuals are $ln("observed" \/ "model")$.],
  absolute: [The noise is taken to be of one size throughout, so this is ordinary least squares.],
  poisson: [The noise is taken to be Poisson's, so the residuals are those of the deviance.],
  "auto": [The most likely of relative, absolute and Poisson noise is used, and the figure names it.],
)
#let misfit(key, noise) = {
  let (level, warnings) = (detail(key, "noise_level"), detail(key, "warnings"))
  if is-number(level) and noise == "relative" [The residuals have a standard deviation of #percent(level). ]
  if is-number(level) and noise == "absolute" [The residuals have a standard deviation of #rounded(level) people. ]
  if warnings == 0 [The fit's tests for streaks, outliers and undetermined rates find nothing. ] else [
    *The fit raises #counted(warnings, "warning"),* which the figure spells out.
  ]
}

== Task 4: Fitting the unknown data <hppc-4>

#let is-stand-in = answers.fit_beta.stand_in
#question[
  Call the compiled solver from Python, and find the $beta$ and $gamma$ behind
  `Unknown_SIR_data.csv`.
]

#method[
  Numba makes the compiled loop a Python function, so no binding has to be written;
  `epipipe.integrate_system` has the assignment's arguments and takes Euler's steps. The fit uses
  the same loop with Runge–Kutta steps, so that the solver's error does not pass into the rates. It
  maximises the likelihood, starting from the best of many guesses. #noise-words.at(hppc.fit.noise)
  #let given = (population: $N$, infected: $I(0)$, recovered: $R(0)$).pairs().map(((name, symbol)) => {
    if hppc.fit.at(name) == none [#symbol is fitted] else [#symbol~=~#exact(hppc.fit.at(name))]
  })
  At the start, #given.join(", ", last: " and "). The intervals are by profile likelihood.
]

#drawing("sir_fit")[The data, the fitted curves and the residuals.]

#answer(keys-like("fit_.*"), rates-found("fit", if is-stand-in [The stand-in data] else [The data]))

#discussion[
  #misfit("fit_beta", hppc.fit.noise)
  #if hppc.fit.noise == "relative" [
    Relative residuals let the small counts of the first and last days weigh as much as the large
    ones. The early rise fixes $beta - gamma$ and the late decline mostly $gamma$, so both ends are
    needed.
  ]
  #if is-stand-in [
    The stand-in was made with $beta = #exact(reference("fit_beta"))$ and
    $gamma = #exact(reference("fit_gamma"))$, and is checked against those.
  ]
]

== Extra: Influenza in a boarding school <hppc-school>

#let school = hppc.boarding_school
#question[Does the same fit work on real counts?]

#method[
  The data are the boys in bed each day, of #exact(facts.observed.boys), in an English boarding
  school in 1978 (BMJ 1978;1:578, as tabulated in the R package `outbreaks`). We take them for $I$,
  and start #counted(school.days_before_first_count, "day") before the first count with
  #if school.infected == none [a fitted number of cases.] else [#counted(school.infected, "case").]
  #noise-words.at(school.noise)
]

#drawing("boarding_school_fit")[The boys in bed, the fitted $I$ and the residuals.]

#answer(keys-like("boarding_school_.*"), rates-found("boarding_school")[The counts])

#discussion[
  #misfit("boarding_school_beta", school.noise)
  #if exists("boarding_school_gamma") [
    By the fit, a boy is infectious for #rounded(1 / value("boarding_school_gamma"), digits: 2)
    days.
  ]
  The intervals cover only the scatter around the curve. They leave out that a boy in bed may no
  longer be the one who infects, and that the first few cases are a matter of chance.
]
