# The sections hppc and practical6 as they were first released.
hppc:
  days: 300
  dt: 0.1
  outbreak: {population: 1000, infected: 1, beta: 0.2, gamma: 0.1}
  coarse_dt: 8
  vaccinated: {immune: 500, days: 600}
  uncertainty: {beta_spread: 0.1, gamma_spread: 0.1, samples: 10000, final_beta_share: 0.5, half_life: 60}
  convergence_dts: [1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0001, 1.0e-05, 1.0e-06]
  error_in_time: {large_dt: 1, small_dt: 0.0001}
  fit: {population: 1001, infected: 1, recovered: 0, noise: relative}
  boarding_school: {infected: 1, days_before_first_count: 1, noise: absolute}
practical6:
  exponential: {c: 2, t_end: 2, coarse_step: 0.1, fine_step: 0.05}
  tangents: {step: 0.25, steps: 4}
  sis: {rho: 1.5, endemic_alpha: 0.9, extinct_alpha: 1.9, i0: 0.001, step: 1, t_end: 30, rate_at: 0.1}
