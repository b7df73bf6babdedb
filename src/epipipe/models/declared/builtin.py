"""The models that epipipe ships, each as the text of its file."""

SIR = """
compartments: [S, I, R]
infected: [I]
parameters: {beta: 0.25, gamma: 0.1, size: 100000}
transitions:
  infection: S -> I at beta * mixing(I)
  recovery: I -> R at gamma
initial: {S: size - 10, I: 10}
"""

SIS = """
compartments: [S, I]
infected: [I]
parameters: {beta: 0.25, gamma: 0.1, size: 100000}
transitions:
  infection: S -> I at beta * mixing(I)
  recovery: I -> S at gamma
initial: {S: size - 10, I: 10}
"""

SEIR = """
compartments: [S, E, I, R]
infected: [E, I]
parameters: {beta: 0.25, sigma: 1 / 3, gamma: 0.1, size: 100000}
transitions:
  infection: S -> E at beta * mixing(I)
  onset: E -> I at sigma
  recovery: I -> R at gamma
initial: {S: size - 10, I: 10}
"""

# Eqs. 7 and Table 1 of the TFY4235 exam.
SEIIAR = """
compartments: [S, E, I, Ia, R]
infected: [E, I, Ia]
parameters: {beta: 0.55, r_s: 1, r_a: 0.1, f_s: 0.6, tau_e: 3, tau_i: 7, size: 100000}
transitions:
  infection: S -> E at beta * mixing(r_s * I + r_a * Ia)
  onset: E -> I at f_s / tau_e
  asymptomatic_onset: E -> Ia at (1 - f_s) / tau_e
  recovery: I -> R at 1 / tau_i
  asymptomatic_recovery: Ia -> R at 1 / tau_i
initial: {S: size - 25, E: 25}
"""

BUILT_IN = {"sir": SIR, "sis": SIS, "seir": SEIR, "seiiar": SEIIAR}
