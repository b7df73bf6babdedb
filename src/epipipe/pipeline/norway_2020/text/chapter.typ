// Norway's spring of 2020. The sections of an ordinary calibration follow it.

#import "/report/text/lib.typ": *

#let study = facts.study
#let (values, ours, theirs, days) = (study.values, study.estimates, study.published, study.days)
#let two(x) = fixed(x, 2)
#let one(x) = fixed(x, 1)
#let share(x) = percent(x, digits: 2)
#let range-of(row, shown) = {
  let (low, high) = ("low", "high").map(end => row.at(end, default: row.at(end + "_95", default: none)))
  [#shown(row.median) (#shown(low) to #shown(high))]
}
#let against(row, other) = {
  if row.low > other.high [lies above] else if row.high < other.low [lies below] else [overlaps]
}

== Norway’s spring of 2020

#panel("answer")[
  The reproduction number was #range-of(ours.R_before, one) at first. It fell on #range-of(days.change_day, str), to
  #range-of(ours.R_after, two)\; the lockdown began on #study.lockdown. Our first interval #against(ours.R_before, theirs.R_before) that of the
  Norwegian Institute of Public Health (FHI), #range-of(theirs.R_before, one), and our second
  #against(ours.R_after, theirs.R_after) FHI’s #range-of(theirs.R_after, one). These are medians with approximate
  95~% credible intervals, which hold only if the model and its assumptions do.
]

#drawing("spring")[
  The #whole(study.admissions) admissions to which the model is fitted; #share(study.days_in_band) of the days lie in the outer
  band. The maps show everybody who carries the infection, in the calibrated run with the median number of infections. They are not
  observations: the fit has seen only the national total.
]

=== The model

#whole(study.people) people live in their municipalities, and commuters spend half of each day where they work.
The course of an infection is that of FHI’s published code, `folkehelseinstituttet/realtime-regional-model` on GitHub. After a mean latent period of #exact(values.latent) days,
#share(values.asymptomatic) of the infected stay without symptoms, and are #exact(values.r_A) times as infectious as those with symptoms for
#exact(values.infectious) days. The others are #exact(values.r_P) times as infectious for #exact(values.presymptomatic) days, and then have
symptoms for #exact(values.infectious) days. Of all the infected, #percent(values.admitted) are admitted, on average
#exact(values.delay) days after they became infectious without symptoms or fell ill. As in FHI’s code, imported cases are never admitted.

*We had to assume* that transmission falls within one day and equally everywhere; that from #study.drift on it drifts, as a weekly random walk on the
log scale; that commuting stays at #share(study.travel) of normal from the lockdown on; and that imported cases fall ill along a bell curve
with a standard deviation of #exact(values.import_spread) days, in proportion to each county’s confirmed cases up to 12~March.
The day of the fall, the size of the drift, and the number and timing of the imports are not known, so they are fitted.
A day’s reported admissions are negative binomial around the expected ones.

*The model leaves out* ages, households and nursing homes; superspreading; travel other than commuting; testing, isolation and
quarantine, except as they change the reproduction number; the seasons; and imports later in the spring.
The intervals do not allow for uncertainty about the durations and shares above.

=== Beside FHI’s estimates

#listing(
  (auto,) * 3,
  [], [This study], [FHI],
  [`R_before`, until the fall], range-of(ours.R_before, one), range-of(theirs.R_before, one),
  [`R_after`, from the fall], range-of(ours.R_after, two), range-of(theirs.R_after, one),
  [Reduction], range-of(ours.reduction, share), range-of(theirs.reduction, share),
  [Day of the fall], range-of(days.change_day, str), [15 March, assumed],
  [Imported cases], range-of(ours.imports, whole), [],
  [Day on which most of them fell ill], range-of(days.import_peak, str), [],
)

FHI’s reproduction numbers are the means of its weekly report 36 of 2021, read second-hand, and the reduction is that of Engebretsen et al. (2023).
None of our values was tuned to them. Still, the comparison is not an independent check, because we chose to fit the day of the fall after a fixed day had given an `R_before` far above FHI’s.
FHI fixes the day of the fall, and it has the day and place of each known imported case.
The admissions alone hardly tell a fast epidemic that was stopped early from a slower one that was stopped later:
in the posterior, `R_before` and the day of the fall have a correlation of #two(study.correlation).

#drawing("reproduction_numbers")[
  On the left are the median and the central 50~% and 95~% of this study, and FHI’s means with their 95~% intervals. The last two weeks
  say little, since most of their infections have not yet led to an admission.
]

=== Forecasts, against what happened

#let forecasts = study.forecasts
#for name in study.not_converged [The calibration #raw(name) has not converged, so it gives no forecast. ]
#if forecasts.len() > 0 [
  #let scored = forecasts.map(row => row.model.counts).sum()
  #let mean(kind, key) = forecasts.map(row => row.at(kind).at(key) * row.at(kind).counts).sum() / scored
  Each forecast comes from a calibration of its own, which sees only the admissions before its first day. Of all #whole(scored) days,
  #share(mean("model", "coverage_95")) lie in the 95~% interval and #share(mean("model", "coverage_50")) in the 50~% interval.
  The days of one forecast tend to miss together, so these shares are rough. The mean weighted interval score (WIS) is
  #compared(mean("model", "wis"), mean("baseline", "wis"), [worse than], [better than], [about the same as]) that of the baseline,
  a random walk from the last count.
  #if mean("model", "coverage_95") < 0.8 [*The forecasts are too sure of themselves.*]
  Admission comes about two weeks after infection, so a forecast from sooner after the lockdown rests on the prior of `R_after`.
  All this is easier than forecasting was at the time, since the counts have been completed and the
  delay to admission was measured later.

  #drawing("four_weeks_ahead")[Each forecast, after the last week of its data. The panels have different scales, and a band may reach above its panel.]
  #listing(
    (auto,) * 6,
    [From], [Median too high], [In the 50~% interval], [In the 95~% interval], [WIS], [Baseline’s WIS],
    forecasts.map(row => (
      row.first,
      [#whole(row.days_too_high) of #whole(row.model.counts) days],
      share(row.model.coverage_50),
      share(row.model.coverage_95),
      one(row.model.wis),
      one(row.baseline.wis),
    )),
  )
]

=== The lockdown a week sooner or later

*This is an illustration of the model, and no estimate of what would have happened.* It moves the whole fall in transmission and travel by a week,
and keeps the imports where they were. Real people would have reacted to the news and to full hospitals, with or without a lockdown.
The effect also rests on `R_before`, which the admissions leave uncertain.

#drawing("lockdown_timing")[
  The same #whole(study.timing.at("0").ratio.runs) calibrated runs, with the lockdown on three different days.
]
#listing(
  (auto,) * 4,
  [Lockdown], [Admissions], [Relative to the same run as it was], [Most on one day],
  ("-7": [A week sooner], "0": [As it was], "7": [A week later]).pairs().map(((shift, name)) => {
    let found = study.timing.at(shift)
    (name, range-of(found.admissions, whole), if shift == "0" [1] else { range-of(found.ratio, two) }, range-of(found.peak, whole))
  }),
)

=== Where the epidemic went

#let counties = study.counties
#let misplaced(key) = counties.map(row => calc.abs(row.at(key) - row.reported)).sum() / 2
#let highest = counties.sorted(key: row => row.reported / row.people).last()
The counties’ confirmed cases were not fitted, since they depend on who was tested. The first ones place the imports, and the later ones serve as a check. In
#counties.filter(row => row.low_95 <= row.reported and row.reported <= row.high_95).len() of the #counties.len() counties, the share of the
country’s cases lies within the model’s 95~% interval for the share of its infections. #highest.county had the most cases per person, with
#share(highest.reported) of them all; the model gives it #range-of(highest, share). To match the reports, #share(misplaced("median")) of the model’s
infections would have to move to another county, and #share(misplaced("people")) if they simply followed the population.
#if misplaced("median") > 0.75 * misplaced("people") [
  *So the model says little more than the population does about where the epidemic went.* It gives all towns the same
  reproduction number. Uneven testing may account for some of the difference.
]

#drawing("county_check")[
  Simulated infections up to the end of May, and the cases that were confirmed from 13~March until then (#raw(study.cases_file)).
]
