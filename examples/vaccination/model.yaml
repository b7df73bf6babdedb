# SEIR with hospital admissions, and a vaccine that lowers the risk of infection. The values are made up.
compartments: [S, V, E, I, H, R]
infected: [E, I]
parameters:
  beta: 0.028 # the chance of infection in a contact
  efficacy: 0.8
  severe: [0.001, 0.01, 0.1] # the share of infected children, adults and elderly who are admitted
covariates:
  doses: step # a day, in each group; a row holds until the group's next
define:
  force: beta * mixing(I)
transitions:
  vaccination: S -> V at doses in total
  infection: S -> E at force
  breakthrough: V -> E at (1 - efficacy) * force
  onset: E -> I at 1 / 3
  admission: I -> H at severe / 5
  recovery: I -> R at (1 - severe) / 5
  discharge: H -> R at 1 / 8
