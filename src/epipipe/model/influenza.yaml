# Weekly hospital admissions with influenza, in a temperate country of the northern hemisphere.
# It is an SIRS model that runs through all the seasons in the data. docs/forecast-hubs.md says how
# its constants were chosen, on the states of the USA.
compartments: [S, I, R]
infected: [I]
parameters:
  population: 1000000
  prevalence: 0.0005 # at the start, the only thing that is fitted besides the walks
  R0: 1.18
  infectious: 3.5 # days
  immune: 100 # days; so short, since it also stands for new strains
  imports: 0.000001 # infections per person and day
  seasonality: 0.08
  peak_day: 14 # of transmission
  school_holiday: 0.17 # the fall in transmission that the admissions show in early January
  holiday_surge: 0.25 # the rise in admissions around New Year
  admitted: 0.005 # the share of infections
  background: 0.0000004 # admissions per person and week
  volatility: 0.05
  severity_volatility: 0.12
  size: 40 # of the negative binomial, in a usual week
processes:
  drift: RandomWalk(sd=volatility, every=7, memory=0.6) # of log transmission
  severity: RandomWalk(sd=severity_volatility, every=7, memory=0.98) # of the log share admitted
  noise: RandomWalk(sd=1, every=7, memory=0) # lets a single week be an outlier
define:
  # The days since New Year, negative before it: in the middle of a week, and at its end.
  day: (7 * week_of_year + 176) % 365 - 182
  last_day: (day_of_year + 182) % 365 - 182
  season: exp(seasonality * cos(2 * pi * (day - peak_day) / 365) - school_holiday * exp(-((day - 9) / 5.5) ** 2 / 2))
  surge: exp(holiday_surge * exp(-((last_day - 1) / 5.5) ** 2 / 2))
transitions:
  infection: S -> I at R0 * season * exp(drift) / infectious * mixing(I) + imports
  recovery: I -> R at 1 / infectious
  waning: R -> S at 1 / immune
initial:
  S: (0.9 - prevalence) * population
  I: prevalence * population
  R: 0.1 * population
outputs:
  Rt: R0 * season * exp(drift) * S / N
observations:
  admissions: NegativeBinomial(mean=admitted * exp(severity) * surge * infection + background * population, size=size * exp(noise))
priors:
  prevalence: LogNormal(log(0.0005), 2, high=0.1)
