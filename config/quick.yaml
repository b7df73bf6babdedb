# The same jobs with few runs, for the end-to-end test or a first look:
#     ./run snakemake -j 8 --configfile config/quick.yaml
# Only the numbers of runs, points and frames change, so the answers have wider intervals.
tfy4235:
  runs_drawn: 3
  peak_threshold: { points: 21 }
  vaccination: { points: 21 }
  stochastic_sir: { runs: 50 }
  timestep: { dts: [0.5, 0.1], runs: 50 }
  extinction: { runs: 2000 }
  one_town: { runs: 20 }
  isolation: { points: 21, runs: 200 }
  two_towns: { runs: 20 }
  commuter_checks: { runs: 20 }
  ten_towns: { runs: 6 }
  norway: { runs: 4 }
  marking: { dts: [0.5, 0.1], runs: 30, norway_runs: 2 }
hppc:
  uncertainty: { samples: 200 }
  convergence_dts: [1, 0.5, 0.2, 0.1, 0.01, 1.0e-3, 1.0e-4]
mod510:
  runs: 30
  one_run: { frames: 20 }
  diamond_princess: { runs_per_point: 10 }
  marking: { runs: 30 }
