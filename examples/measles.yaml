# Measles in a town of England and Wales, 1950-63. docs/measles.md has the commands.
# The model and London's estimates are those of He, Ionides and King (2010), J. R. Soc. Interface 7,
# 271-283, doi:10.1098/rsif.2009.0151. Time is in days from 30 December 1949. Run it with --dt 1.
compartments: [S, E, I, R]
infected: [E, I]
covariates:
  pop: linear
  births: linear # a year, and already delayed by the years until school
parameters:
  R0: 56.8
  amplitude: 0.554 # of the school terms' effect
  alpha: 0.976 # the exponent of mixing
  iota: 2.9 # infectious visitors
  cohort: 0.557 # the share of a year's children that comes on the first day of school
  sigma: 28.9 # this and the next two are rates per year
  gamma: 30.4
  mu: 0.02
  sigmaSE: 0.0878 # the noise in transmission, in years ** 0.5
  rho: 0.488 # the share that is reported
  psi: 0.116 # the overdispersion of reports
  S_0: 0.0297
  E_0: 5.17e-5
  I_0: 5.14e-5
  R_0: 0.97
processes:
  noise: GammaNoise(sigmaSE * sqrt(year))
define:
  year: 365.25
  d: (t - 2) % year # days since New Year
  term: (7 <= d <= 100) + (115 <= d <= 199) + (252 <= d <= 300) + (308 <= d <= 356)
  season: 1 + amplitude * 0.2411 / 0.7589 if term else 1 - amplitude
  beta: R0 * season * (1 - exp(-(gamma + mu) / year))
  scale: pop / (S_0 + E_0 + I_0 + R_0)
transitions:
  birth: -> S at births * ((1 - cohort) / year + cohort * (abs(d - 251.17) < 0.5))
  infection: S -> E at beta * (I + iota) ** alpha / pop * noise
  onset: E -> I at sigma / year
  recovery: I -> R at gamma / year
  death_S: S -> at mu / year
  death_E: E -> at mu / year
  death_I: I -> at mu / year
initial:
  S: round(S_0 * scale)
  E: round(E_0 * scale)
  I: round(I_0 * scale)
  R: round(R_0 * scale)
observations:
  cases: RoundedNormal(rho * recovery, sqrt(rho * recovery * (1 - rho + psi ** 2 * rho * recovery)))
