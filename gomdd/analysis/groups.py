"""The importance of a common-cause group as a whole: of all its events that fail several."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gomdd.analysis.importance import Rows, falling, ratio
from gomdd.analysis.tables import Table
from gomdd.compiler import CompiledLevels
from gomdd.mdd import Floats, Solution, Watch

_TRUSTED = 1e-4  # the smallest difference, relative to its terms, that keeps 12 digits


class GroupRow(NamedTuple):
    probability: float
    """That any of its events has happened."""
    criticality: float
    """The share of failure that would go if none could."""
    raw: float
    rrw: float


class GroupImportance(Rows[str, GroupRow]):
    """Maps each common-cause group to its measures."""

    def table(self) -> Table:
        ranked = sorted(self._rows.items(), key=lambda item: falling(item[1].criticality))
        return Table(self._title, ("group", *GroupRow._fields), [(n, *row) for n, row in ranked])


def _harm(solution: Solution, weights: Floats, rows: Sequence[int], watch: Watch) -> float:
    """What the events add to failure, as a sum over them that does not cancel."""
    weights, total = weights.copy(), 0.0
    for row in rows:
        total += weights[row + 1] * solution.sensitivity(weights, watch)[2, row]
        weights[row : row + 2] = 1, 0
    return total


def group_importance(
    levels: CompiledLevels,
    level: int,
    weights: Floats,
    groups: Mapping[str, Sequence[int]],
    title: str,
) -> GroupImportance:
    """`groups` lists the two-state variables of each group."""
    solution, found = levels.solution(level), {}
    with levels.limits.watch("computing the importance of common causes") as watch:
        for done, (name, events) in enumerate(groups.items()):
            watch.poll(done / len(groups))
            rows = levels.variables.rows[events]
            table = np.repeat(weights[:, None], 3, axis=1)
            table[rows, 1:], table[rows + 1, 1:] = (1, 0), (0, 1)
            failure, spared, struck = solution.probability(table, watch)[1]
            harm = failure - spared
            if abs(harm) < _TRUSTED * failure:
                harm = _harm(solution, weights, rows.tolist(), watch)
            none_before = np.cumprod([1, *weights[rows[:-1]]])
            measures = ratio((harm, struck, failure), (failure, failure, spared))
            found[name] = GroupRow(float(none_before @ weights[rows + 1]), *measures.tolist())
    return GroupImportance(title, levels, found)
