"""What correct and mistaken solutions of the practical give, for the marking guide."""

import math
from collections.abc import Callable, Iterator

from epipipe.assignments.practical6.readings import half_time
from epipipe.assignments.practical6.settings import Exponential, Practical6, Sis
from epipipe.assignments.practical6.solution import euler, sir, sir_part1
from epipipe.pipeline.study_jobs import Attempt, Job, Result

CORRECT = "The practical's own steps"
NO_FACTOR = "The factor 1 − I is missing"
SWAPPED = "ρ and α are swapped"
NO_STEP = "h is left out of the update"
ONE_SHORT = "The table ends a step early (acceptable: the practical's own script does so)"
PLOT_DECIMALS = 3  # as many as can be read off a plot of the prevalence


def attempts(practical: Practical6, job: Job) -> Iterator[Attempt]:
    for part in (_rate(practical.sis), _exponential(practical.exponential), _sis(practical.sis)):
        for description, results in part:
            yield Attempt(description, results, is_correct=description == CORRECT)


Part = Iterator[tuple[str, dict[str, Result]]]


def _rate(sis: Sis) -> Part:
    I, rho, alpha = sis.rate_at, sis.rho, sis.endemic_alpha
    quantity = f"dI/dt at I = {I:g} with ρ = {rho:g} and α = {alpha:g}"
    for description, rate in {
        CORRECT: sir_part1.f(I, rho, alpha),
        NO_FACTOR: euler.f(I, rho - alpha),
        SWAPPED: sir_part1.f(I, alpha, rho),
        "The brackets around 1 − I are missing": rho * I * 1 - I - alpha * I,
    }.items():
        yield description, {"sis_rate": Result("Part 1", quantity, round(rate, 12))}


def _exponential(example: Exponential) -> Part:
    c, t_end, exact = example.c, example.t_end, math.exp(example.c * example.t_end)
    programs: dict[str, Callable[[float, int], list[float]]] = {
        CORRECT: lambda h, steps: euler.euler(1.0, c, h, steps),
        NO_STEP: lambda h, steps: euler.euler(1.0, c, 1, steps),
        ONE_SHORT: lambda h, steps: euler.euler(1.0, c, h, steps - 1),
        "The time points change, but the update keeps the first h": (
            lambda h, steps: euler.euler(1.0, c, example.coarse_step, steps)
        ),
    }
    for description, program in programs.items():
        results, errors = {}, []
        for case, h in {"coarse": example.coarse_step, "fine": example.fine_step}.items():
            X, quantity = program(h, round(t_end / h))[-1], f"X at t = {t_end:g} with h = {h:g}"
            results[f"euler_exponential_{case}"] = Result("Part 2", quantity, X)
            errors.append(X - exact)
        quantity = (
            f"Error with h = {example.coarse_step:g} divided by that with {example.fine_step:g}"
        )
        ratio = errors[0] / errors[1] if errors[1] else math.nan
        yield description, results | {"euler_error_ratio": Result("Part 2", quantity, ratio)}


def _sis(sis: Sis) -> Part:
    I0, rho, h, steps = sis.i0, sis.rho, sis.step, round(sis.t_end / sis.step)
    programs: dict[str, Callable[[float], list[float]]] = {
        CORRECT: lambda alpha: sir.euler(I0, rho, alpha, h, steps),
        NO_FACTOR: lambda alpha: euler.euler(I0, rho - alpha, h, steps),
        SWAPPED: lambda alpha: sir.euler(I0, alpha, rho, h, steps),
        NO_STEP: lambda alpha: sir.euler(I0, rho, alpha, 1, steps),
        ONE_SHORT: lambda alpha: sir.euler(I0, rho, alpha, h, steps - 1),
        "I(0) is still the I of part 1": lambda alpha: sir.euler(sis.rate_at, rho, alpha, h, steps),
    }
    for description, program in programs.items():
        results: dict[str, Result] = {}
        for prefix, alpha in {"sis": sis.endemic_alpha, "sis_extinct": sis.extinct_alpha}.items():
            I, case = program(alpha), f"with α = {alpha:g}"
            level, when = round(I[-1], PLOT_DECIMALS), half_time(sis, alpha, I)
            halfway = f"Time halfway to I* {case}, interpolated between the table's rows"
            results |= {
                f"{prefix}_equilibrium": Result("Part 3", f"Final level in the plot {case}", level),
                f"{prefix}_half_time": Result("Part 3", halfway, when),
            }
        last = Result("Part 3", f"I in the table's last row {case}", I[-1])
        yield description, results | {"sis_extinct_last_value": last}
