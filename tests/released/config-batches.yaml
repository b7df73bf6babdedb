batch_size: 25
tfy4235:
  norway: { runs: 60 }
