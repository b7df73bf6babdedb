# Norway's spring of 2020: a metapopulation model, calibrated to the daily hospital admissions.
#   ./run snakemake -j 1 fetch_data
#   ./run snakemake -j 8 calibrations --configfile config/norway_2020.yaml
# docs/norway-2020.md gives the source of each number. FHI is the Norwegian Institute of Public Health.

calibrations:
  norway_2020: &spring
    data: norway_2020 # FHI's admissions from 21 February to 30 June, or the path of your own file
    matrix: norway_2020 # the commuter matrix, with each municipality's whole population
    method: binomial
    dt: 0.25 # six hours, as in FHI's model
    start: 2020-02-17 # t = 0, as in FHI's model
    budget: 8000 # simulations, at most
    effective_draws: 200
    schedule:
      - &lockdown { day: 2020-03-12, period: 1, travel: 0.44 } # Telenor measured the travel
      - { day: 2020-04-20, period: 2 } # the first easing, where FHI changes R too
    model: &model
      # Exposed, Presymptomatic, symptomatic (I), Asymptomatic, and Waiting for admission
      compartments: [S, E, P, I, A, W, R]
      infected: [E, P, I, A]
      parameters:
        period: 0 # which the schedule changes
        # Fitted
        R_before: 2.5
        R_after: 1
        R_reopened: 1
        imports: 1300 # people infected abroad, in all
        # From FHI's model; times are means in days
        latent: 3
        presymptomatic: 2
        infectious: 5
        asymptomatic: 0.4 # the share of infections
        r_P: 1.25 # infectiousness, relative to I
        r_A: 0.1
        admitted: 0.031 # the share of infections: FHI's risks by age, over Norway's ages
        onset_to_admission: 9.66
        # Assumed
        import_peak: 19 # 7 March
        import_spread: 5 # a standard deviation
        population: 5425270
      define:
        infectious_days: (1 - asymptomatic) * (r_P * presymptomatic + infectious) + asymptomatic * r_A * infectious
        beta_before: R_before / infectious_days
        beta_after: R_after / infectious_days
        beta_reopened: R_reopened / infectious_days
        exposure: mixing(r_P * P + I + r_A * A)
        severe: admitted / (1 - asymptomatic)
        import_curve: exp(-((t - import_peak) / import_spread) ** 2 / 2) / (import_spread * sqrt(2 * pi))
      transitions:
        infection: S -> E at exposure * (beta_before if period == 0 else beta_after if period == 1 else beta_reopened)
        importation: S -> I at imports * import_curve / population
        incubation: E -> P at (1 - asymptomatic) / latent
        silent_onset: E -> A at asymptomatic / latent
        onset: P -> I at 1 / presymptomatic
        recovery: I -> R at (1 - severe) / infectious
        silent_recovery: A -> R at 1 / infectious
        worsening: I -> W at severe / infectious
        admission: W -> R at 1 / (onset_to_admission - infectious)
      initial: { S: population } # only used without a matrix
      observations:
        admissions: Poisson(admission)
      priors:
        R_before: &before LogNormal(log(2.5), 0.4)
        R_after: &after LogNormal(0, 0.5) # as likely above 1 as below
        R_reopened: LogNormal(0, 0.5)
        imports: &imports LogNormal(log(1300), 0.5)

  # The same with the data up to 31 March. Its forecast is scored on the next four weeks.
  norway_2020_april:
    <<: *spring
    read_data: { until: 2020-04-28 }
    hold_out: 28
    budget: 6000
    schedule: [*lockdown] # the easing was not yet known
    model:
      <<: *model
      priors: { R_before: *before, R_after: *after, imports: *imports }
