calibrations:
  spring:
    model: covid.yaml
    data: admissions.csv
    read_data: { column: { admissions: Admitted } }
    matrix: commuters.csv
    regions: regions.csv
    method: binomial
    start: "2020-02-17"
    hold_out: 14
    forecast_days: 28
    seed: 2
    chains: 2
    effective_draws: 100
    budget: 4000
    particles: 128
    batches: 4
scenarios:
  timing: { calibration: spring, runs: 20 }
