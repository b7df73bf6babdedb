// The sections of a calibration's report. One that has nothing to show is left out.

#import "/report/text/lib.typ": *

#let _number(x, shown: rounded) = if x == none [–] else { shown(x) }
#let _names(names) = names.map(raw).join(", ", last: " and ")
#let _left-out(table, file) = if table.left_out > 0 [#raw(file) has #whole(table.left_out) more series.]

#let opening = [
  #let data = facts.data
  #let how = (
    ode: [as ordinary differential equations],
    tau_leap: [by stochastic tau-leaping],
    binomial: [as a stochastic chain-binomial],
    exact: [by Gillespie’s stochastic method],
  ).at(facts.method)
  The model is run #how#if facts.towns > 0 [, in #counted(facts.towns, "town") joined by commuters].
  #if facts.covariates != () [It takes #_names(facts.covariates) from a table of covariates.]
  #if facts.processes != () [
    The random #if facts.processes.len() == 1 [process] else [processes] #_names(facts.processes)
    #if facts.processes.len() == 1 [differs] else [differ] from run to run.
  ]
  The model is fitted to #counted(data.counts, "value") of #_names(data.observations)#if data.series > data.observations.len() [ in #whole(data.series) series],
  from #data.first to #data.last.
  #if data.withheld > 0 [The #counted(data.withheld, "value") after that #if data.withheld == 1 [is] else [are] held out.]

  #parbreak() *Sampling.* #facts.description #parbreak()

  #if not facts.converged {
    panel("fail")[
      *This calibration has not converged.* Its draws may be far from the posterior, so this report
      gives no estimates and no forecast.
    ]
  } else if facts.approximate {
    panel("notice")[
      *The posterior is approximate.* It rests on simulated outbreaks that resemble the data, and not
      on the likelihood, so its intervals may be wider or narrower than the exact ones, or lie beside them.
    ]
  }
  #if facts.stand_in {
    panel("notice")[
      *Synthetic data.* A generated matrix is a stand-in for Norway's. The target `fetch_data` gets the real one.
    ]
  }
  #if facts.warnings != () {
    panel("notice", for warning in facts.warnings [*Warning.* #warning #parbreak()])
  }
]

#let estimates = [
  #let titles = (r_hat: [R-hat], ess_bulk: [Bulk ESS], ess_tail: [Tail ESS], ess: [ESS])
  #let keys = facts.summary.first().keys().filter(key => key not in ("parameter", "median", "low", "high"))
  #let diagnostic(row, key) = _number(row.at(key), shown: if key.starts-with("ess") { whole } else { x => fixed(x, 3) })
  #let estimate(row) = (_number(row.median), [#_number(row.low) to #_number(row.high)])
  #let headings = if facts.converged { ([Median], [95~% credible interval]) } else { () }

  #heading(level: 2, if facts.converged [Estimates] else [Diagnostics])
  #listing(
    (auto,) * (1 + headings.len() + keys.len()),
    [Parameter], headings, keys.map(key => titles.at(key, default: raw(key))),
    facts.summary.map(row => (
      raw(row.parameter), if facts.converged { estimate(row) } else { () }, keys.map(key => diagnostic(row, key)),
    )),
  )
  #if "r_hat" in keys [R-hat compares the chains, and is near 1 if they agree.]
  The effective sample size (ESS) is the number of independent draws that would be as precise.
  #if "widening" in keys [
    The other columns say how good the approximation is. `narrowing` is how many times as wide the interval
    of plain ABC would be. `widening` estimates how many times too wide this one still is, and `shift` is how far
    the last round moved the median, in standard deviations.
  ]

  #if "priors" in facts.figures {
    drawing("priors")[Each posterior beside its prior. Where the two are alike, the data have said little.]
  }
]

#let fit = if "fit" in facts.figures [
  == Fit
  #drawing("fit")[
    The data, and what the calibrated model would report. Most points should lie within the outer band,
    without long stretches on one side of the median.
  ]
]

#let forecast = if "forecast" in facts.figures [
  #let rows = facts.ends.rows
  #let has-what-ifs = rows.any(row => row.what_if != "")
  == Forecast
  #drawing("forecast")[
    The fit, and beyond the dotted line the forecast. The bands allow for the uncertainty of the
    parameters#if facts.method != "ode" or facts.processes != () [, for chance in the outbreak] and for noise in the reports, but
    not for a wrong model, or for changes that the schedule does not hold.
  ]
  #block(sticky: true)[These are its last values. #_left-out(facts.ends, "forecast.csv")]
  #let what-if(cell) = if has-what-ifs { (cell,) } else { () }
  #listing(
    (auto,) * (4 + int(has-what-ifs)),
    [Series], what-if([What if]), if type(rows.first().when) == str [Date] else [Time], [Median], [95~% prediction interval],
    rows.map(row => (
      row.series, what-if(if row.what_if == "" [no change] else { row.what_if }),
      if type(row.when) == str { row.when } else { exact(row.when) },
      _number(row.median), [#_number(row.low_95) to #_number(row.high_95)],
    )),
  )
]

#let outputs = if "outputs" in facts.figures [
  == Outputs
  #drawing("outputs")[
    The model’s outputs, given all the fitted data#if "forecast" in facts.figures [, and beyond the dotted line their forecast].
    The bands hold no noise of reporting, and `outputs.csv` has their values.
    #if "Rt" in facts.outputs [The level dashed line marks `Rt` = 1.]
  ]
]

#let scores = if facts.scores.rows != () [
  == The forecast against the data that were held out
  A lower weighted interval score (WIS) is better. The baseline is a random walk from the last value
  that was fitted. In the long run, a good forecast has half of the values in its 50~% interval, and 95~% of
  them in the other. #_left-out(facts.scores, "scores.csv")

  #listing(
    (auto,) * 6,
    [Series], [Forecast], [Values], [In the 50~% interval], [In the 95~% interval], [WIS],
    facts.scores.rows.map(row => (
      row.series, row.forecast, whole(row.counts),
      (row.coverage_50, row.coverage_95).map(_number.with(shown: percent.with(digits: 2))), _number(row.wis),
    )),
  )
]

#let chains = if "chains" in facts.figures [
  == Chains
  #drawing("chains")[The draws in their order. Converged chains overlap, and none of them drifts.]
]

#let what-was-run = [
  == What was run

  #for (file, source) in facts.sources [
    - #raw(file): #source.layout#if source.stand_in [, *a stand-in*]. #source.notes.join(" ") \
      #small[SHA-256 #raw(source.sha256)]
  ]

  #block(sticky: true)[These were the settings; a key that is left out has its default.]
  #raw(facts.yaml, block: true)
  #block(sticky: true)[This is the model.]
  #raw(facts.model, block: true)

  #small(facts.versions.pairs().map(((name, version)) => [#name~#version]).join(", "))
]
