scenarios:
  every key:
    matrix: commuters.csv
    read: { decimal: comma, layout: list, rows: home, empty: zero, encoding: cp850, separator: tab, sheet: A }
    exposed: { Oslo: 50, "0301": 5 }
    beta: 0.5
    r_s: 0.9
    r_a: 0.2
    f_s: 0.7
    tau_e: 2
    tau_i: 6
    immune: 0.1
    travel: 0.5
    schedule:
      - { day: 30, beta: 0.3, r_s: 0.4, towns: [Oslo, 2] }
    days: 200
    dt: 0.25
    runs: 10
    infected_above: 10
    grid: { travel: [1, 0.1], schedule.0.day: [20, 40], exposed.Oslo: [1, 2] }
