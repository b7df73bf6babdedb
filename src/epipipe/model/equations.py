"""A model as the differential equations that `epipipe model` prints."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from epipipe.model.expressions import Tree, joined, name, number
from epipipe.model.model import FASTEST_EMPTYING, Model


def equations(model: Model, values: Mapping[str, Any]) -> str:
    """`values` are those of the parameters."""
    sections: dict[str, list[tuple[str, Any]]] = {
        "Equations": [pair for one in model.compartments for pair in _slopes(model, one)],
        "Flows, in people per day": [(one, _flow(model, one)) for one in model.transitions],
        "Definitions": [*model.define.items(), *_implied(model)],
        "Outputs": [*model.outputs.items()],
        "Covariates": [(one, f"from a table, {how}") for one, how in model.covariates.items()],
        "Parameters": [(one, _numbers(values[one])) for one in values if one in model.parameters],
    }
    blocks = [[title, *_aligned(pairs, "=")] for title, pairs in sections.items() if pairs]
    random: dict[str, Mapping[str, Any]] = {"Processes": model.processes}
    random |= {"Observations": model.observations, "Priors": model.priors}
    for title, distributions in random.items():
        blocks += [[title, *_aligned(distributions.items(), "~")]] if distributions else []
    return "\n\n".join("\n".join(block) for block in blocks)


def _aligned(pairs: Iterable[tuple[str, Any]], sign: str) -> list[str]:
    pairs = list(pairs)
    width = max(len(left) for left, _ in pairs)
    return [f"  {left:<{width}} {sign} {right}" for left, right in pairs]


def _stages(model: Model, compartment: str) -> int:
    """Nobody moves on in a compartment without exits."""
    has_exits = any(one.source == compartment for one in model.transitions.values())
    return model.stages.get(compartment, 1) if has_exits else 1


def _slopes(model: Model, compartment: str) -> Iterator[tuple[str, str]]:
    gains = [key for key, one in model.transitions.items() if one.target == compartment]
    exits = {key: one.rate for key, one in model.transitions.items() if one.source == compartment}
    if (stages := _stages(model, compartment)) == 1:
        yield f"d{compartment}/dt", _balance(gains, exits)
        return
    speed = joined("*", number(stages), joined("+", *exits.values()))
    yield f"d{compartment}[1]/dt", _balance(gains, [f"{speed} * {compartment}[1]"])
    k, which = ("2", "") if stages == 2 else ("k", f", for k = 2 to {stages}")
    before = "1" if stages == 2 else "k-1"
    passing = f"{speed} * ({compartment}[{before}] - {compartment}[{k}])"
    yield f"d{compartment}[{k}]/dt", passing + which


def _balance(gains: list[str], losses: Iterable[str]) -> str:
    terms = " - ".join([" + ".join(gains), *losses])
    return terms if gains else terms.replace(" - ", "-", 1) or "0"


def _flow(model: Model, transition: str) -> Tree:
    source, _, rate = model.transitions[transition]
    if source is None:
        return rate
    if total := model.transitions[transition].total:
        return joined("min", total, joined("*", number(FASTEST_EMPTYING), name(source)))
    if (stages := _stages(model, source)) > 1:
        return joined("*", number(stages), rate, name(f"{source}[{stages}]"))
    # As 1 / latent * E, it could be misread.
    return joined("*", name(f"({rate})") if rate.kind == "/" else rate, name(source))


def _implied(model: Model) -> Iterator[tuple[str, str]]:
    """What the model uses without defining it."""
    for one in model.compartments:
        if (stages := _stages(model, one)) > 1:
            yield one, f"{one}[1] + {'... + ' * (stages > 2)}{one}[{stages}]"
    mixes = any(rate.mixes for rate in model.rates.values())
    if mixes or any("N" in rate.names for rate in model.rates.values()):
        yield "N", " + ".join(model.living) or "0"
    if mixes:
        yield (
            "mixing(X)",
            "X / N, or with contacts C the sum over groups b of C[a, b] * X[b] / N[b]",
        )


def _numbers(value: Any) -> str:
    texts = [f"{one:.6g}" if abs(one) < 1e5 else f"{one:.12g}" for one in np.ravel(value)]
    return texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
