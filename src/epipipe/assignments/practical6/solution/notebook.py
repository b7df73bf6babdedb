# %% [markdown]
# # Practical 6: Euler's method and the SIS model
#
# The practical asks for three small scripts. Each stands here in a cell of its own, and runs as it
# would from the command line. The scripts reuse the names `f`, `euler` and `main`, so run the cells
# in order. The notebook needs NumPy, pandas and Matplotlib.

# %%
import sys
from contextlib import redirect_stdout
from io import StringIO

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

# %% tags=["parameters"]
C = 2.0  # growth rate in dX/dt = cX [exponential.c]
X_T_END = 2.0  # last time in part 2 [exponential.t_end]
COARSE_STEP = 0.1  # first step in part 2 [exponential.coarse_step]
FINE_STEP = 0.05  # second step in part 2 [exponential.fine_step]

RHO = 1.5  # transmission rate [sis.rho]
FIRST_ALPHA = 0.9  # recovery rate [sis.endemic_alpha]
SECOND_ALPHA = 1.9  # recovery rate in the second case [sis.extinct_alpha]
RATE_AT = 0.1  # prevalence in part 1 [sis.rate_at]
I0 = 0.001  # prevalence at t = 0 [sis.i0]
STEP = 1.0  # step in part 3 [sis.step]
T_END = 30.0  # last time in part 3 [sis.t_end]

# %% [markdown]
# ## Part 1: The rate of change
#
# The prevalence $I$ is the infected fraction of the population, and $1 - I$ is the susceptible
# fraction:
#
# $$\frac{dI}{dt} = \rho I (1 - I) - \alpha I.$$
#
# People who recover become susceptible again, so this is the SIS model, although the practical
# calls it a simplified SIR model. Its basic reproduction number is $R_0 = \rho / \alpha$.
#
# The script reads $\rho$ and $\alpha$ from `sys.argv`. A notebook has no command line, so we fill
# that list ourselves.

# %%
sys.argv = ["sir.py", str(RHO), str(FIRST_ALPHA)]

# %%
from epipipe.assignments.practical6.solution.sir_part1 import f

# %% [markdown]
# The function `f` gives the rate at any prevalence. The prevalence rises where the rate is
# positive, and is in equilibrium where the rate is zero.

# %%
print(f"dI/dt at I = {RATE_AT:g}: {f(RATE_AT, RHO, FIRST_ALPHA):.3g}")

prevalences = np.linspace(0, 1, 101)
for alpha in (FIRST_ALPHA, SECOND_ALPHA):
    plt.plot(prevalences, [f(I, RHO, alpha) for I in prevalences], label=f"α = {alpha:g}")
plt.axhline(0, color="grey", linewidth=0.8)
plt.gca().set(xlabel="Prevalence, $I$", ylabel="$dI/dt$", title=f"ρ = {RHO:g}")
plt.legend()
plt.show()

# %% [markdown]
# ## Part 2: Euler's method
#
# Euler's method follows the tangent of the solution for one step $h$ at a time:
#
# $$X_{i+1} = X_i + h f(X_i).$$
#
# We try it on $dX/dt = cX$ with $X(0) = 1$, whose exact solution is $e^{ct}$. The script prints
# the table for the practical's own values.

# %%
from epipipe.assignments.practical6.solution.euler import euler

# %% [markdown]
# Now we compare two steps with the exact solution.

# %%
t = np.linspace(0, X_T_END, 200)
plt.plot(t, np.exp(C * t), "k--", label="Exact")
for h in (COARSE_STEP, FINE_STEP):
    X = euler(1.0, C, h, round(X_T_END / h))
    error = X[-1] / np.exp(C * X_T_END) - 1
    print(f"X at t = {X_T_END:g} with h = {h:g}: {X[-1]:.3g}, an error of {100 * error:.3g} %")
    plt.plot(h * np.arange(len(X)), X, ".-", label=f"Euler, h = {h:g}")
plt.gca().set(xlabel="Time, $t$", ylabel="$X$")
plt.legend()
plt.show()

# %% [markdown]
# Euler's method keeps the slope from the start of a step, while the true slope changes during the
# step. The relative error of one step is about $(ch)^2 / 2$, and it takes $t / h$ steps to reach
# the time $t$. For short steps the total error is therefore proportional to $h$, so a shorter step
# is more accurate.
#
# ## Part 3: Solving the SIS model
#
# The final script joins the first two.
#
# 1. `f` is the right-hand side of the SIS model, from part 1.
# 2. `euler` takes $\rho$ and $\alpha$ in place of $c$ and hands them on to `f`. Its loop is
#    unchanged.
# 3. `main` reads the two arguments, calls `euler` and prints the table.

# %%
from epipipe.assignments.practical6.solution.sir import main

# %% [markdown]
# A call with the wrong number of arguments gives the message that the practical prescribes.

# %%
sys.argv = ["sir.py"]
try:
    main()
except SystemExit as message:
    print(message)

# %% [markdown]
# To plot a solution, we catch the printed table, as `python sir.py RHO ALPHA > table.csv` would.
# Setting $dI/dt = 0$ gives the stable equilibrium: $I^* = 1 - \alpha / \rho$ if $\rho > \alpha$,
# and $I^* = 0$ otherwise.


# %%
def run_script(rho: float, alpha: float, h: float = STEP) -> pd.DataFrame:
    sys.argv = ["sir.py", str(rho), str(alpha)]
    with redirect_stdout(StringIO()) as table:
        main(I0, h, T_END)
    return pd.read_csv(StringIO(table.getvalue()))


for alpha in (FIRST_ALPHA, SECOND_ALPHA):
    curve, equilibrium = run_script(RHO, alpha), 1 - alpha / RHO if alpha < RHO else 0
    print(f"I at t = {T_END:g} with α = {alpha:g}: {curve.I.iloc[-1]:.3g}, I* = {equilibrium:.3g}")
    plt.plot(curve.t, curve.I, ".-", label=f"Euler, h = {STEP:g}")
    plt.axhline(equilibrium, color="grey", linestyle=":", label="Equilibrium, $I^*$")
    plt.gca().set(xlabel="Time, $t$", ylabel="Prevalence, $I$", title=f"ρ = {RHO:g}, α = {alpha:g}")
    plt.legend()
    plt.show()

# %% [markdown]
# ### Other values
#
# The ratio $\rho / \alpha$ sets the equilibrium, and the difference $\rho - \alpha$ sets how fast a
# small prevalence changes. Multiplying both rates by the same factor therefore changes only the
# speed. The step does not move the equilibrium either, but a long step distorts the way there.

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), sharey=True, layout="constrained")
for factor in (0.5, 1, 2):
    curve = run_script(factor * RHO, factor * FIRST_ALPHA, STEP / 100)
    left.plot(curve.t, curve.I, label=f"ρ = {factor * RHO:g}, α = {factor * FIRST_ALPHA:g}")
for h in (STEP, STEP / 10, STEP / 100):
    curve = run_script(RHO, FIRST_ALPHA, h)
    right.plot(curve.t, curve.I, label=f"h = {h:g}")
left.set(xlabel="Time, $t$", ylabel="Prevalence, $I$", title=f"(a) Other rates, h = {STEP / 100:g}")
right.set(xlabel="Time, $t$", title=f"(b) Other steps, ρ = {RHO:g}, α = {FIRST_ALPHA:g}")
left.legend()
right.legend()
plt.show()
