# An SEIR model whose reproduction number drifts, for daily cases that are reported late.
compartments: [S, E, I, R]
infected: [E, I]
parameters: {R0: 2, seeds: 60, volatility: 0.2, k: 20, population: 2000000, latent: 4, infectious: 4}
processes:
  drift: RandomWalk(sd=volatility, every=7)
transitions:
  infection: S -> E at R0 * exp(drift) / infectious * mixing(I)
  onset: E -> I at 1 / latent
  recovery: I -> R at 1 / infectious
initial: {S: population - seeds, I: seeds}
outputs:
  Rt: R0 * exp(drift) * S / N
observations:
  cases: NegativeBinomial(mean=delayed(onset, mean=6, sd=3), size=k)
priors:
  R0: LogNormal(log(2), 0.3)
  seeds: LogNormal(log(50), 1)
  volatility: LogNormal(log(0.2), 0.5)
  k: LogNormal(log(20), 1)
