# Models that the target `calibrations` fits to data. docs/calibration-options.md explains the keys.
# The example is the influenza outbreak in an English boarding school in 1978.

calibrations:
  boarding_school:
    data: boarding_school # or the path of your own file, with a time or date and each observation
    model: # or the path of a file with these lines
      compartments: [S, I, R]
      infected: [I]
      parameters: { beta: 2, gamma: 0.4, phi: 0.2 }
      define: { R0: beta / gamma }
      transitions:
        infection: S -> I at beta * mixing(I)
        recovery: I -> R at gamma
      initial: { S: 762, I: 1 }
      observations:
        in_bed: NegativeBinomial(mean=I, size=1 / phi)
      priors: # the parameters that are fitted
        beta: Normal(2, 1, low=0)
        gamma: Normal(0.4, 0.5, low=0)
        phi: Exponential(5)
    forecast_days: 7 # after the last data; the default is 0
    # The other keys, with their defaults:
    # method: ode # or binomial or exact, which allow for chance in the outbreak itself
    # read_data: {} # options for reading the data, such as { column: { in_bed: Patients } }
    # start: null # the time or date of the initial state
    # schedule: [] # known or fitted changes, such as [{ day: 1978-01-28, beta: beta_later }]
    # hold_out: 0 # leave the last days out of the fit, and score the forecast on them
    # what_if: {} # more forecasts, such as { isolation: [{ day: 14, beta: 0.5 }] }
    # regions: null # the towns of each region that the data name
    # seed: null # by default that of the config
    # chains: 4 # each is a job
    # batches: 2 # with a matrix and a stochastic method: the jobs in each round of simulations
    # effective_draws: null # at which sampling stops
    # budget: null # the most parameter sets to try
    # particles: null # of the particle filter; by default found automatically
    # As in a scenario: parameters, initial, dt, matrix, population, read, groups, contacts,
    # contact_rows, commuting_groups, covariates, location and first_half.
