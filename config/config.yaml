# The default parameters of the assignments. Times are in days and rates are per day.
# A config of your own needs only the keys that it changes; see config/README.md.

seed: 1 # a run's random numbers depend only on this, the study's name and the run's number
batch_size: 1000 # the most runs per job, for Norway and the scenarios; it does not affect results
data_dir: resources # holds the assignments' data files; synthetic data replace missing ones
data_url: https://raw.githubusercontent.com # where the target fetch_data downloads them from

# NTNU TFY4235, the exam of 2021
tfy4235:
  days: 180
  dt: 0.1 # step of all stochastic models; must divide half a day
  first_half: day # 2D and 2E: each 24 hours begin at work, as in the exam; night begins at home
  runs_drawn: 10 # individual runs shown in a figure; the answers use all runs
  early_days: 15 # 2A b and 2B b measure growth from day 0 to this day

  sir: # 2A and 2B
    beta: 0.25 # transmission rate
    tau: 10 # mean infectious period

  ode: # 2A
    dt: 0.1 # Runge-Kutta step; must divide half a day
    infected_fraction: 1.0e-4 # I/N on day 0

  flatten_curve: # Fig. 1
    higher_beta: 0.4
    lower_beta: 0.2

  peak_threshold: # 2A c
    limit: 0.2 # the peak prevalence, I/N, to stay below
    largest_beta: 0.5 # the sweep runs from 0 to here
    points: 51

  vaccination: # 2A d
    points: 41 # vaccinated fractions in the sweep

  stochastic_sir: # 2B a and b
    population: 100000
    infected: 10
    runs: 1000

  timestep: # 2B a: repeats the outbreak of stochastic_sir with the step dt and each of dts
    dts: [0.5, 0.25, 0.1, 0.05, 0.02, 0.01]
    runs: 1000 # for each step size

  extinction: # 2B c
    population: 100000
    most_infected: 10 # outbreaks start with 1, 2, ... up to this many
    runs: 100000 # for each initial number infected
    neglected_chance: 1.0e-9 # an outbreak is major once its extinction probability is below this

  seiiar: # Table 1, for 2C to 2E
    beta: 0.55 # transmission rate
    r_s: 1.0 # relative infectiousness with symptoms
    r_a: 0.1 # relative infectiousness without symptoms
    f_s: 0.6 # symptomatic fraction; f_a is 1 - f_s
    tau_e: 3 # mean latent period
    tau_i: 7 # mean infectious period

  one_town: # 2C a
    population: 100000
    exposed: 25
    runs: 200

  isolation: # 2C b
    population: 100000
    exposed: 25
    points: 41 # values of r_s from 0 to 1
    runs: 2000 # for each value
    first_day: 15 # growth is measured from this day, after the initial transient
    last_day: 40 # and up to this day, before susceptibles are depleted

  # In a matrix, row i and column j count those who live in town i and work in town j.
  # The exposed both live and work in exposed_town, which counts from 0: the exam's Town 1 is 0.
  two_towns: # 2D a, Eq. 10
    matrix:
      - [9000, 1000]
      - [200, 99800]
    names: null # one for each town, such as [Hamar, Oslo]; null numbers them from 1
    exposed: 25
    exposed_town: 0
    runs: 1000

  commuter_checks: # 2D b: special matrices that must behave as one population
    population: 100000
    other_population: 10000 # of a second town, which the infection cannot reach
    exposed: 25
    runs: 200

  ten_towns: # 2E a, Eq. 11
    matrix:
      - [198600, 100, 100, 100, 100, 1000, 0, 0, 0, 0]
      - [500, 9500, 0, 0, 0, 0, 0, 0, 0, 0]
      - [500, 0, 9500, 0, 0, 0, 0, 0, 0, 0]
      - [500, 0, 0, 9500, 0, 0, 0, 0, 0, 0]
      - [500, 0, 0, 0, 9500, 0, 0, 0, 0, 0]
      - [1000, 0, 0, 0, 0, 498200, 200, 200, 200, 200]
      - [0, 0, 0, 0, 0, 1000, 19000, 0, 0, 0]
      - [0, 0, 0, 0, 0, 1000, 0, 19000, 0, 0]
      - [0, 0, 0, 0, 0, 1000, 0, 0, 19000, 0]
      - [0, 0, 0, 0, 0, 1000, 0, 0, 0, 19000]
    names: null
    exposed: 25
    exposed_town: 1
    runs: 100

  norway: # 2E b and c
    exposed: 50
    exposed_town: 0 # Oslo
    runs: 100 # for normal travel, and again for working from home
    infected_above: 10 # a municipality is counted while its prevalence, I + Ia, exceeds this
    travel_divisor: 10 # working from home divides the commuter flows by this

  marking: # the marking guide
    runs_asked: 10 # the runs that the exam asks of a student
    extinction_runs: 1000 # the runs expected in 2B c, where the exam names no number
    dts: [0.5, 0.1, 0.01] # the steps that count as sensible
    runs: 400 # simulated for each step and mistake; the students' ensembles are drawn from them
    norway_runs: 30 # the same for Norway

# Copenhagen HPPC, assignment 1, and the worked report on it
hppc:
  days: 300
  dt: 0.1 # must divide a day, and be at least 0.001 because tables keep every step

  outbreak: # tasks 1 to 3
    population: 1000
    infected: 1 # on day 0
    beta: 0.2 # transmission rate
    gamma: 0.1 # recovery rate

  coarse_dt: 8 # task 2: a step long enough to make Euler's error visible

  vaccinated: # the report's Fig. 2
    immune: 500 # people, included in the population
    days: 600

  uncertainty: # the report's question on uncertain rates
    beta_spread: 0.1 # standard deviation of ln(beta)
    gamma_spread: 0.1
    samples: 10000
    final_beta_share: 0.5 # in a second case, beta decays towards this fraction of its first value
    half_life: 60 # of that decay

  # Task 3. Each step must divide a day, and is compared with a step half as long.
  convergence_dts: [1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 1.0e-3, 1.0e-4, 1.0e-5, 1.0e-6]
  shortest_rk4_dt: 1.0e-5 # the task asks only for Euler; below this, Runge–Kutta shows just rounding
  error_in_time: # the error is plotted over time for the two steps nearest to these
    large_dt: 1
    small_dt: 1.0e-4

  fit: # task 4, on Unknown_SIR_data.csv; set a number to null to estimate it
    population: 1001
    infected: 1 # at the first time in the file
    recovered: 0
    noise: relative # or absolute, poisson, auto

  boarding_school: # influenza among 763 boys in 1978
    infected: 1
    days_before_first_count: 1 # the date of that initial state
    noise: absolute

  marking: # the marking guide
    dts: [1, 0.1, 0.01] # the steps that count as sensible

# Practical 6
practical6:
  exponential: # dX/dt = cX, from X = 1
    c: 2
    t_end: 2
    coarse_step: 0.1 # both must divide t_end
    fine_step: 0.05

  tangents: # the sketch of the method, on the same equation
    step: 0.25
    steps: 4

  sis: # dI/dt = rho I (1 - I) - alpha I
    rho: 1.5
    endemic_alpha: 0.9
    extinct_alpha: 1.9
    i0: 0.001
    step: 1 # must divide t_end
    t_end: 30
    rate_at: 0.1 # the I at which dI/dt is evaluated

# Stavanger MOD510, project 4. Times are in steps, and p_ keys are probabilities per step.
mod510:
  runs: 1000 # in every ensemble

  lattice:
    population: 683
    nx: 50
    ny: 50
    q: 0.9 # transmission probability per contact
    steps: 300

  one_run: # 1.1: the snapshots and the animation
    infected: 1
    frames: 150 # the most frames after that of step 0

  si: # 1.2, 1.3 and 2.1
    fewer_infected: 1 # I(0) of the answers that end in _one
    more_infected: 10 # I(0) of those that end in _ten; beta is estimated from these runs
    smaller_ensembles: [10, 100] # numbers of runs, plotted beside the full ensemble
    counted_at: 100 # the step at which I is reported
    p_move_pausing: 0.9 # a third case, in which pauses improve mixing; see docs/walkers.md

  sir: # 2.2 to 2.4, and the baseline of the extensions
    infected: 10
    p_recover: 0.01

  extensions: # task 3; docs/walkers.md explains the model's parameters
    waves:
      steps: 2900
      p_recover: 0.03 # a shorter illness, so that each wave ends before the next
      p_wane: 0.001 # the recovered and the vaccinated become susceptible
      reintroduce_every: 1000
      reintroduced: 10 # imported cases each time
      p_vaccinate: 0.0005
      vaccinate_from: 300
    deaths:
      p_death: 0.002
    ages:
      old: 200 # walkers, included in the population
      p_death: 0.0005 # of the young
      p_death_old: 0.005
      p_move: 0.9 # of the young; below 1, so that both ages gain the better mixing from pauses
      p_move_old: 0.2
    incubation:
      incubation: 20
    quarantine:
      p_asymptomatic: 0.3 # a fraction of the new cases, not a probability per step
      infectiousness_asymptomatic: 0.5 # their q, as a fraction of lattice.q
      p_quarantine: 0.05 # of those with symptoms
      quarantine_from: 30

  diamond_princess: # the bonus. All of these are assumptions; q is fitted to the reported total.
    nx: 50
    ny: 50
    steps_per_day: 12
    infected: 1
    days_before_first_report: 16 # the cruise began on 20 January
    incubation_days: 5
    infectious_days: 10 # on average
    days_until_found: 5 # mean time from onset to detection, once testing has begun
    days_until_found_sooner: 1 # a second case, to show the sensitivity to that delay
    largest_q: 0.3 # the sweep for q runs from 0 to here
    points: 7
    runs_per_point: 300

  marking: # the marking guide
    runs_asked: 100 # the runs that the project asks of a student
    runs: 1000 # simulated for each solution; the students' ensembles are drawn from them

# Setting and marking; see docs/teaching.md. A task's points are shared equally among its answers.
teaching:
  tfy4235: # the five parts of Problem 2 count the same, and 80 % together
    points:
      { 2A a: 4, 2A b: 4, 2A c: 4, 2A d: 4, 2B a: 5, 2B b: 5, 2B c: 6, 2C a: 8, 2C b: 8,
        2D a: 16, 2E a: 5, 2E b: 5, 2E c: 6 }
    most_points: null # a cap on the total
    variants: {} # each has a name and changed numbers, as in {A: {sir: {beta: 0.3}}}
  hppc:
    points: { Task 1: 4, Task 2: 2, Task 3: 4, Task 4: 2, Extra: 0 }
    most_points: 10 # so the optional task 4 can only make up for lost points
    variants: {}
  practical6: # this and MOD510 name no points, so each answer gets one
    points: { Part 1: 1, Part 2: 3, Part 3: 5 }
    most_points: null
    variants: {}
  mod510:
    points: { Task 1.2: 3, Task 1.3: 3, Task 2.1: 2, Task 2.3: 3, Task 2.4: 2 }
    most_points: null
    variants: {}
