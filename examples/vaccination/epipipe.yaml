# Whom to vaccinate first, when there are 1,500 doses a day. All numbers are made up.
# Run it in this folder with: epipipe run scenarios

scenarios:
  no_vaccination: &outbreak
    model: model.yaml
    groups: { children: 100000, adults: 300000, elderly: 100000 }
    contacts: [[8, 6, 0.5], [2, 8, 1], [0.5, 3, 2.5]] # a person's contacts a day with each group
    initial: { I: { adults: 100 } }
    start: 2025-01-01
    days: 300
    method: tau_leap
    dt: 0.1 # the same step in all three
    covariates: { doses: 0 }
    outputs: [admission, H]

  elderly_first:
    <<: *outbreak
    covariates: made_up_doses_elderly_first.csv
    baseline: no_vaccination

  adults_first:
    <<: *outbreak
    covariates: made_up_doses_adults_first.csv
    baseline: no_vaccination
