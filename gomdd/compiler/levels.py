"""The compiled diagrams of a model: MDD_i for each level i."""

import copy
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeAlias

import numpy as np

from gomdd.chart.plain_data import collector_paused
from gomdd.compiler.lowered import LevelCircuit, LoweredModel
from gomdd.errors import ModelError, brief
from gomdd.mdd import (
    Diagram,
    DiagramSolution,
    Floats,
    Limits,
    Solution,
    Watch,
    Workspace,
    probability,
)

Order: TypeAlias = str | Iterable[str | int]

ADVICE = "try another variable order, or analyse an inner signal"


def _positions(lowered: LoweredModel, order: Order) -> list[int] | None:
    if isinstance(order, str) or not isinstance(order, Iterable):
        if order not in ("auto", "flow"):
            raise ModelError(f'order must be "auto", "flow" or a list of ids, not {brief(order)}')
        if order == "auto":
            return None
        names = lowered.flow_order()
    else:
        listed = [str(name) for name in order]
        if repeated := [name for name, count in Counter(listed).items() if count > 1]:
            raise ModelError(f"order lists {repeated[0]!r} twice")
        names = lowered.placed(listed)
    index = lowered.variables.index
    if missing := index.keys() - names:
        raise ModelError(f"order leaves out {brief([name for name in index if name in missing])}")
    return [index[name] for name in names]


class CompiledLevels:
    def __init__(self, lowered: LoweredModel, order: Order, limits: Limits) -> None:
        self.lowered, self.limits = lowered, limits
        self.variables, self.worst = lowered.variables, lowered.worst
        self._asked_order = _positions(lowered, order)
        self._shape: Diagram | None = None
        self._diagrams: dict[int, Diagram] = {}
        self._exact: dict[int, Diagram] = {}
        self._unordered: dict[int, list[int]] = {}
        with limits.watch("building the diagrams", ADVICE) as watch, collector_paused():
            if shape := lowered.level_circuit(watch):
                self._build_shape(shape, watch)
            else:
                wired = lowered.circuit(watch)
                roots = [wired.output.at_most(level) for level in range(self.worst)]
                distinct = list(dict.fromkeys(roots))
                diagrams, self.order, self.statistics = wired.circuit.build(
                    distinct, self.variables.counts.tolist(), self._asked_order, watch
                )
                self._diagrams = {i: diagrams[distinct.index(root)] for i, root in enumerate(roots)}

    def _build_shape(self, shape: LevelCircuit, watch: Watch) -> None:
        two_states = [2] * len(self.variables)
        (self._shape,), self.order, self.statistics = shape.circuit.build(
            [shape.root], two_states, self._asked_order, watch
        )
        self._passing = shape.passing

    def diagram(self, level: int) -> Diagram:
        """MDD_level, for a level from 0 to N - 1."""
        if self._shape is not None and level not in self._diagrams:
            counts, rows = self.variables.counts, self.variables.rows
            self._diagrams[level] = self._shape.recut(counts, rows, self._passing[level])
        return self._diagrams[level]

    def solution(self, level: int) -> Solution:
        """The condition "value <= level", ready to be weighed."""
        return DiagramSolution(self.diagram(level))

    def requirement(self, level: int) -> Diagram:
        """What must hold for success: the level, or for level 0 "not premature"."""
        return self.diagram(level) if level else self.diagram(0).complement()

    @property
    def can_be_premature(self) -> bool:
        return self._shape is None and self._diagrams[0].root != 0

    def unordered(self, level: int) -> list[int]:
        """The variables that can restore the requirement by getting worse."""
        if level not in self._unordered:
            with self.limits.watch("checking coherence") as watch:
                found = self.requirement(level).restoring_variables(
                    self.variables.nominal, watch.kernel
                )
            self._unordered[level] = sorted(found)
        return self._unordered[level]

    def exactly(self, values: Sequence[int], table: Floats, watch: Watch) -> list[Floats]:
        """P(value = v) for each v, without subtracting one level from the next."""
        if self._shape is not None:
            columns = np.ascontiguousarray(table.T)
            steps = [(self.diagram(value - 1), self.diagram(value)) for value in values]
            return [np.array([a.gain_to(b, w, watch.kernel) for w in columns]) for a, b in steps]
        if missing := [value for value in values if value not in self._exact]:
            space = self.workspace(watch)
            for value in missing:
                with space.scratch():
                    before, within = (space.load(self.diagram(v)) for v in (value - 1, value))
                    self._exact[value] = space.freeze(space.conjoin(within, before ^ 1))
        return [probability(self._exact[value], table, watch)[0] for value in values]

    def value_at(self, states: Sequence[int]) -> int:
        """The system's value when each variable is in the state with that index."""
        first = 0 if self.can_be_premature else 1
        met = (level for level in range(first, self.worst) if self.diagram(level).holds(states))
        return next(met, self.worst)

    def workspace(self, watch: Watch) -> Workspace:
        return Workspace(self.variables.counts.tolist(), self.order, watch)

    def recompiled(self, lowered: LoweredModel) -> "CompiledLevels":
        """For a changed model. The diagrams are kept if only its figures or numbering differ."""
        if lowered.variables.names == self.variables.names and (
            lowered.variables.states == self.variables.states
        ):
            return self.restated(lowered)
        if self._asked_order is None:
            return CompiledLevels(lowered, "auto", self.limits)
        return CompiledLevels(
            lowered, [self.variables.names[v] for v in self._asked_order], self.limits
        )

    def restated(self, lowered: LoweredModel) -> Self:
        other = copy.copy(self)
        other.lowered, other.variables = lowered, lowered.variables
        return other

    def __getstate__(self) -> dict[str, Any]:
        # The levels of a shape share its nodes in memory, but would each carry a copy.
        return vars(self) if self._shape is None else vars(self) | {"_diagrams": {}}
