# Norway's spring of 2020: a metapopulation model, calibrated to the daily hospital admissions.
#   ./run snakemake -j 1 fetch_data
#   ./run snakemake -j 8 calibrations --configfile config/norway_2020.yaml
# docs/norway-2020.md gives the source of each number. FHI is the Norwegian Institute of Public Health.

calibrations:
  norway_2020: &spring
    data: norway_2020 # FHI's admissions from 21 February, or the path of your own file
    read_data: { until: 2020-05-31 }
    matrix: norway_2020 # the commuter matrix, with each municipality's whole population
    covariates: norway_2020 # each municipality's import_weight
    method: tau_leap # whose stays have the right means with any step
    dt: 0.05
    start: 2020-02-17 # t = 0, as in FHI's model
    budget: 6000 # simulations, at most
    effective_draws: 100
    batches: 1
    schedule:
      - { day: 2020-03-12, travel: 0.44 } # the lockdown; Telenor measured the travel
      - { day: 2020-03-23, drifting: 1 }
    model:
      # Exposed, Presymptomatic, symptomatic (I) and Asymptomatic
      compartments: [S, E, P, I, A, R]
      infected: [E, P, I, A]
      parameters:
        drifting: 0 # which the schedule changes
        postponed: 0 # days, by which the report moves the lockdown for an illustration
        import_weight: 1 # the imports per person, relative to the whole country's
        # Fitted
        R_before: 2.5
        R_after: 1
        change_day: 24 # 12 March
        volatility: 0.15 # the standard deviation of a week's change in log R
        imports: 1300 # people infected abroad, in all
        import_peak: 19 # 7 March
        size: 20 # of the negative binomial
        # From FHI's model; times are means in days
        latent: 3
        presymptomatic: 2
        infectious: 5
        asymptomatic: 0.4 # the share of infections
        r_P: 1.25 # infectiousness, relative to I
        r_A: 0.1
        admitted: 0.031 # the share of infections: FHI's risks by age, over Norway's ages
        delay: 9.66 # from onset to admission
        delay_sd: 6.5
        # Assumed
        import_spread: 5 # a standard deviation
        population: 5425270
      processes:
        drift: RandomWalk(sd=drifting * volatility, every=7)
      define:
        infectious_days: (1 - asymptomatic) * (r_P * presymptomatic + infectious) + asymptomatic * r_A * infectious
        changed: min(max(t - change_day - postponed + 0.5, 0), 1) # from 0 to 1 within a day
        reproduction: (1 - changed) * R_before + changed * R_after * exp(drift)
        import_curve: exp(-((t - import_peak) / import_spread) ** 2 / 2) / (import_spread * sqrt(2 * pi))
      transitions:
        infection: S -> E at reproduction / infectious_days * mixing(r_P * P + I + r_A * A)
        importation: S -> I at imports * import_weight / population * import_curve
        incubation: E -> P at (1 - asymptomatic) / latent
        silent_onset: E -> A at asymptomatic / latent
        onset: P -> I at 1 / presymptomatic
        recovery: I -> R at 1 / infectious
        silent_recovery: A -> R at 1 / infectious
      initial: { S: population } # only used without a matrix
      outputs:
        Rt: reproduction * S / N
        # As in FHI's model, the asymptomatic run the same risk, and imported cases none.
        admission: admitted * (delayed(onset, mean=delay, sd=delay_sd) + delayed(silent_onset, mean=delay, sd=delay_sd))
      observations:
        admissions: NegativeBinomial(mean=admission, size=size)
      priors:
        R_before: LogNormal(log(2.5), 0.4)
        R_after: LogNormal(0, 0.5) # as likely above 1 as below
        change_day: Normal(24, 3, low=14, high=34) # around the lockdown
        volatility: LogNormal(log(0.15), 0.5)
        imports: LogNormal(log(1300), 0.5, low=862) # so many were known on 20 March
        import_peak: Normal(19, 3)
        size: LogNormal(log(20), 1)

  # The same with fewer data. Each forecast is scored on the next four weeks.
  norway_2020_march: # from 25 March
    <<: *spring
    read_data: { until: 2020-04-21 }
    hold_out: 28
  norway_2020_april: # from 1 April
    <<: *spring
    read_data: { until: 2020-04-28 }
    hold_out: 28
  norway_2020_mid_april: # from 15 April
    <<: *spring
    read_data: { until: 2020-05-12 }
    hold_out: 28
  norway_2020_may: # from 1 May
    <<: *spring
    read_data: { until: 2020-05-28 }
    hold_out: 28
