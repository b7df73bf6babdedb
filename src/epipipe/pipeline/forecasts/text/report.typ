// The report of some forecasts for many locations.

#import "/report/text/lib.typ": *
#import "/report/text/lib/page.typ": report
#show: report.with(name: [Forecasts: #facts.name])

#let ratio-of(x) = if x == none [–] else { fixed(x, 2) }
#let share(x) = fixed(100 * x, 0) + "\u{a0}%"
#let scores(label, rows, relative) = listing(
  (auto,) * 8,
  label, [Forecasts], [WIS], [WIS, log], [In 50~%], [In 95~%], relative, [#relative, log],
  rows.map(row => (
    row.model, whole(row.forecasts), rounded(row.wis), fixed(row.wis_log, 3),
    share(row.coverage_50), share(row.coverage_95), ratio-of(row.relative_wis), ratio-of(row.relative_wis_log),
  )),
)

#title()

#let origins = facts.origins
The model is calibrated for #counted(facts.locations, "location"), with the data up to
#if origins.len() == 1 [#origins.first().] else [each of #origins.len() origins from #origins.first() to #origins.last().]
Each forecast covers the next #counted(facts.horizon, "interval") of the data.
#if facts.has_versions [It has seen only the version of the data that ended at its origin.]

#if facts.failures != () { panel("fail", facts.failures.join(parbreak())) }
#if facts.warnings != () { panel("notice", facts.warnings.join(parbreak())) }

== Scores

#if facts.summary == () [
  None of the predicted counts is known yet, so there are no scores.
] else [
  The weighted interval score (WIS) rewards intervals that are narrow and still hold the count, and lower is better.
  On the counts, large places and peaks weigh most. On log(1 + count), all weigh about alike. The baseline is a random walk from
  the last count. The last two columns give this model’s score over that of the row, on the forecasts that both have made,
  so this model is the better one where they are below 1.

  #scores([Model], facts.summary, [Ratio])

  By horizon, the ratios are to the baseline.

  #scores([Horizon], facts.by_horizon, [Ratio])

  #if "by_origin" in facts.figures {
    drawing("by_origin")[Means over the locations and horizons. The intervals are those of this model.]
  }
]

== Forecasts over the data

#for page in range(1, facts.pages + 1) {
  drawing("fans_" + str(page))[
    The latest reported counts.
    #if origins.len() > 1 [Only forecasts that do not overlap are drawn.] A band may reach above its panel.
  ]
}
#if facts.panels_left_out > 0 [`quantiles.csv` has #whole(facts.panels_left_out) more series.]

#if facts.by_location.len() > 1 [
  == Scores by location

  The ratios are to the baseline. #if facts.by_location.len() < facts.locations [`by_location.csv` has all that could be scored.]

  #scores([Location], facts.by_location, [Ratio])
]

== The model

#raw(facts.model, block: true)
