"""Writes the source of the observations' arguments for the particle filter, as source.py does."""

from collections.abc import Sequence

from epipipe.models.declared.model import Model
from epipipe.models.declared.source import HEAD, LOOP, operation
from epipipe.models.declared.trees import Tree


class ArgumentSource:
    """The function fills out[argument, particle] from people[column, particle], for one row.

    inputs[0] has the number of the row's observation, and then its `inputs`, which rest only on
    the parameters and the time.
    """

    def __init__(
        self, model: Model, trees: Sequence[Sequence[Tree]], columns: Sequence[str]
    ) -> None:
        self._model, self._columns = model, list(columns)
        self.inputs: list[dict[Tree, int]] = []  # of each observation
        lines = []
        for number, arguments in enumerate(trees):
            self.inputs.append({})
            lines += [f"if inputs[0, 0] == {number}:", f"    {LOOP}"]
            lines += [
                f"        out[{at}, i] = {self._code(one)}" for at, one in enumerate(arguments)
            ]
        self.text = HEAD + "".join(f"    {line}\n" for line in lines)

    def _code(self, tree: Tree) -> str:
        if tree.names.isdisjoint(["N", *self._columns]):
            return f"inputs[0, {self.inputs[-1].setdefault(tree, len(self.inputs[-1]) + 1)}]"
        if tree.kind == "name":
            names = self._model.living if tree.label == "N" else [tree.label]
            terms = [f"people[{self._columns.index(name)}, i]" for name in names]
            return f"({' + '.join(terms) or '0.0'})"
        return operation(tree, [self._code(branch) for branch in tree.branches])
