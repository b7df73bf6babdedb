tfy4235:
  first_half: night
  marking: { runs_asked: 20, extinction_runs: 500, dts: [0.5, 0.1], runs: 100, norway_runs: 10 }
hppc:
  marking: { dts: [0.5, 0.1] }
mod510:
  marking: { runs_asked: 50, runs: 200 }
scenarios:
  ages:
    model: seir
    method: exact
    parameters: { beta: 0.05 }
    groups: { young: 800, old: 200 }
    contacts: [[8, 1], [4, 3]]
    initial: { I: { young: 10 } }
    outputs: [I, infection]
    by: [group]
