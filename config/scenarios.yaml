# Scenarios for the commuter model, which the target `scenarios` runs and compares.
# These four are an example: self-isolation from day 30, home office, and both, in Norway.

scenarios:
  baseline: &norway # `<<: *norway` below starts from a copy of this one
    matrix: norway # or the path of your own file; `epipipe matrix FILE` says how it is read
    exposed: { Oslo: 50 } # by name, by number from 0, or by a code in quotes such as "0301"
    days: 450 # long enough for the slowest of the four; the default is 180
    runs: 100
    infected_above: 10 # a town is reached when more residents than this are infectious at once
    # The other keys, with their defaults:
    # beta: 0.55 # transmission rate, per day
    # r_s: 1.0 # infectiousness with symptoms
    # r_a: 0.1 # infectiousness without
    # f_s: 0.6 # share that gets symptoms
    # tau_e: 3 # typical days from exposure to being infectious
    # tau_i: 7 # typical days of being infectious
    # immune: 0 # share of every town that is immune at the start
    # travel: 1 # multiplies the commuters
    # dt: 0.1 # the step in days; must divide half a day
    # schedule: [] # changes to beta and r_s, such as [{ day: 30, beta: 0.3, towns: [Oslo] }]
    # grid: {} # a case for each combination, such as { travel: [1, 0.5], immune: [0, 0.2] }
    # read: {} # options for the matrix's file, if a message asks for one

  self_isolation:
    <<: *norway
    schedule:
      - { day: 30, r_s: 0.6 } # from this day on, and everywhere as it names no towns

  home_office:
    <<: *norway
    travel: 0.1

  both:
    <<: *norway
    travel: 0.1
    schedule:
      - { day: 30, r_s: 0.6 }
