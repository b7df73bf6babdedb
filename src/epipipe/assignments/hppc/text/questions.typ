#import "/report/text/lib.typ": *
#import "setting.typ": *

== Report, question 1: How many to vaccinate <hppc-vaccinate>

#question[How many must be immune for the infection not to grow?]

#method[
  $I$ falls from the start if $beta S(0) \/ N < gamma$. The vaccinated count in $R$, so $N$ stays as
  it is, and their number must exceed
  $ N (1 - gamma \/ beta) - I(0). $
  We find the same number from the solver, as the root of the change of $I$ in the first step.
]

#drawing("sir_vaccinated")[
  After the worked report's Fig.~2: #exact(hppc.vaccinated.immune) are vaccinated. The right panel
  enlarges $I$.
]

#answer("vaccinated_threshold", "vaccinated_never_infected")[
  #if exists("vaccinated_threshold") [
    $I$ starts out level with #estimate("vaccinated_threshold") vaccinated, so it takes
    #exact(calc.floor(value("vaccinated_threshold") + 1e-6) + 1) to make it fall.
  ] else [
    There is no threshold: $I$ falls even if nobody is vaccinated.
  ]
  With #exact(hppc.vaccinated.immune) vaccinated, #estimate("vaccinated_never_infected") of the
  #exact(population - infected - hppc.vaccinated.immune) susceptibles are never infected.
]

#discussion[
  #let caught = population - infected - hppc.vaccinated.immune - value("vaccinated_never_infected")
  #let effective = r0 * (population - infected - hppc.vaccinated.immune) / population
  In @sir_vaccinated a case at first causes #rounded(effective, digits: 4) new ones, and
  #rounded(caught) more people fall ill in all.
  #if effective > 1 [Too few are vaccinated, and the infection grows.] else if effective > 0.9 [
    So close to the threshold the infection does not grow, but it fades slowly. To end it quickly
    takes a good margin.
  ] else [The chains of infection are short.]
]

== Report, question 2: How long a step <hppc-step>

#question[How large should $Delta t$ be?]

#let fine-error = value("euler_error_fine")
#answer("euler_error_fine")[
  As large as the accuracy that is needed allows. At $Delta t = #exact(hppc.dt)$ days Euler's method
  is off by up to #rounded(fine-error) people.
  #if above(fine-error, 1) [
    The error goes as the step, so staying within one person takes about
    $Delta t = #rounded(hppc.dt / fine-error, digits: 2)$.
  ] else [That is within one person.]
]

#discussion[
  The time scales $1 \/ beta$ and $1 \/ gamma$ give a first guess (#link(<hppc-2>)[task 2]), and
  halving the step until the result stops changing confirms it (#link(<hppc-3>)[task 3]). The cost
  rises as $1 \/ Delta t$, and rounding sets a floor. Nor is there a reason to push the solver's
  error far below that of the rates, which the next question takes up.
]

== Report, question 3: Uncertain and changing rates <hppc-uncertain>

#let study = hppc.uncertainty
#question[What should be done when $beta$ and $gamma$ are neither well known nor constant?]

#method[
  We carry the uncertainty through the model. #exact(study.samples) pairs are drawn from log-normal
  laws around the given rates, with standard deviations of #percent(study.beta_spread) and
  #percent(study.gamma_spread), and each pair is solved. In a second case people grow careful:
  $beta$ falls towards $c = #exact(study.final_beta_share)$ times itself, with a half-life of
  $T = #exact(study.half_life)$ days,
  $ beta(t) = beta (c + (1 - c) 2^(-t \/ T)). $
  The spreads, $c$ and $T$ are assumptions.
]

#drawing("sir_uncertainty")[
  Left: the bands and the highest $I$ for uncertain rates. Right: a falling $beta$.
]

#let (low, high) = ("percentile_2_5", "percentile_97_5").map(name => detail("uncertain_peak", name))
#answer("uncertain_peak", "falling_beta_peak", "falling_beta_susceptible")[
  Give a range, not one curve. The highest $I$ has the median #estimate("uncertain_peak").
  #if low < high [In 95~% of the samples it lies from #rounded(low) to #rounded(high).]
  With the falling $beta$ it is
  #rounded(value("falling_beta_peak")), and #rounded(value("falling_beta_susceptible")) people are
  still susceptible on day #exact(hppc.days).
]

#discussion[
  #if not grows [
    The central rates give no outbreak, and a falling $beta$ only hastens the decline.
    #if near(high, infected, 0.01) [Nor does $I$ rise in the bulk of the samples.] else [
      In some samples, though, $beta$ exceeds $gamma$ and $I$ rises.
    ]
  ] else [
    #if above(high - low, 10 * fine-error) [
      The range is #rounded(ratio(high - low, fine-error), digits: 2) times as wide as Euler's
      error, so the rates limit the forecast and the solver does not.
    ]
    The height of the peak depends on $beta \/ gamma$, and its day mostly on $beta - gamma$.
    #if above(0.97 * value("baseline_peak"), value("falling_beta_peak")) [
      The falling $beta$ takes
      #percent(1 - value("falling_beta_peak") / value("baseline_peak"), digits: 2) off the peak.
      #if r0 * value("falling_beta_susceptible") > population [
        Enough people stay susceptible for a second wave, should $beta$ come back.
      ] else [By the last day too few are susceptible for a second wave, even if $beta$ comes back.]
    ]
  ]
  With data at hand, the rates should be fitted with intervals, as in #link(<hppc-4>)[task 4], and
  fitted again as more come in.
]

== Report, question 4: Five reasons for trust <hppc-trust>

#question[Name five ways to gain confidence in the results.]

#let ways = (
  (keys-like("limit_(no_.*|subcritical)"), [*Limits with exact solutions,* such as $beta = 0$ and $gamma = 0$.]),
  (keys-like("limit_one_step_.*"), [*One step by hand,* which must match to the last digits.]),
  (("limit_conservation",), [*A conserved quantity:* $S + I + R$ must stay at $N$.]),
  (("euler_order", "rk4_order"), [*Convergence at the right order* as the step is halved.]),
  (
    keys-like("baseline_.*|euler_error_.*"),
    [*Other routes to the same numbers:* Runge–Kutta, SciPy's adaptive solver, and the
      closed forms for the highest $I$ and the final $S$.],
  ),
)
#answer(ways.map(way => way.first()))[
  All five are part of this run.
  #enum(..ways.map(((keys, words)) => {
    let verdicts = keys.map(key => answers.at(key).ok).filter(ok => ok != none)
    [#words (#verdict(if verdicts != () { verdicts.all(ok => ok) }))]
  }))
]

#discussion[
  These show that the equations are solved correctly. Whether they describe a real disease is
  another matter, which only data can settle.
]
