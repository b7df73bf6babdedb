# Scenarios for the metapopulation model, which the target `scenarios` runs and compares.
# The example is Norway: a baseline, self-isolation from day 30, working from home, and both.

scenarios:
  baseline: &norway # `<<: *norway` below starts from a copy of this one
    matrix: norway # or the path of your own file; `epipipe matrix FILE` says how it is read
    exposed: { Oslo: 50 } # by name, by number from 0, or by a code in quotes such as "0301"
    days: 450 # long enough for the slowest of the four; the default is 180
    runs: 100
    infected_above: 10 # a town is reached when its prevalence, I + Ia, exceeds this
    # The other keys, with their defaults:
    # population: null # a file of each town's residents, if the matrix counts only commuters
    # beta: 0.55 # transmission rate, per day
    # r_s: 1.0 # relative infectiousness with symptoms
    # r_a: 0.1 # relative infectiousness without symptoms
    # f_s: 0.6 # symptomatic fraction
    # tau_e: 3 # mean latent period, in days
    # tau_i: 7 # mean infectious period, in days
    # immune: 0 # fraction of every town that is immune at the start
    # travel: 1 # multiplies the commuter flows
    # dt: null # a step in days, which must divide half a day, makes the model a chain-binomial
    # first_half: night # or day: whether each 24 hours begin at home or at work
    # schedule: [] # interventions on beta and r_s: [{ day: 30, beta: 0.3, towns: [Oslo] }]
    # start: null # the date of day 0, if the schedule, the covariates or the model need dates
    # grid: {} # a case for each combination, such as { travel: [1, 0.5], immune: [0, 0.2] }
    # baseline: null # a scenario to compare with; the report then gives the differences from it
    # read: {} # options for reading the matrix, if an error message asks for one
    # Any of these keys runs a declared model, as docs/scenarios.md explains:
    # model: seiiar # or sir, sis, seir, the path of your own file, or its content
    # calibration: null # the name of a calibration, from which each run draws its parameters
    # calibrated_schedule: null # keep or replace the calibration's changes, beside a schedule here
    # parameters: {} # values in place of the model's own, such as { beta: 0.4 }
    # groups: null # the people of each group, such as { young: 800, old: 200 }, or a file
    # contacts: null # a contact matrix or its file, or one for each setting: { school: school.csv }
    # contact_rows: null # contacts if that matrix is transposed, or participants if it only looks so
    # commuting_groups: null # the groups that the commuters belong to; by default all
    # covariates: null # a table of covariates or of parameters by town: a file, its columns, or a list
    # location: null # the rows to take from a table that has a column location
    # initial: {} # people in any compartment, such as { R: 5000, I: { Bergen: 2 } }
    # method: binomial # or ode, or exact if there is no matrix
    # outputs: null # what to report, such as [I, infection]; by default the infected, all transitions and the model's outputs
    # by: null # [town, group] reports both; by default the groups if there are any, and else the towns

  self_isolation:
    <<: *norway
    baseline: baseline
    schedule:
      - { day: 30, r_s: 0.6 } # applies from this day on, in all towns since it lists none

  home_office:
    <<: *norway
    baseline: baseline
    travel: 0.1

  both:
    <<: *norway
    baseline: baseline
    travel: 0.1
    schedule:
      - { day: 30, r_s: 0.6 }
