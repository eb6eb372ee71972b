"""The small language in which mapping rules are written."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Protocol, TypeAlias

Condition: TypeAlias = int
"""A handle on a statement about own states. Only the `Logic` that made it can read it."""


class Logic(Protocol):
    """Combines conditions. `worst` is the chart's N, so the levels are `range(worst)`."""

    worst: int
    true: Condition
    false: Condition

    def all(self, conditions: Sequence[Condition]) -> Condition: ...
    def any(self, conditions: Sequence[Condition]) -> Condition: ...
    def at_least(self, count: int, conditions: Sequence[Condition]) -> Condition: ...
    def negate(self, condition: Condition) -> Condition: ...


class Cumulative:
    """A signal or an own state, known through the conditions "it is at most v".

    `values` lists in ascending order every value that it may take.
    """

    __slots__ = ("_conditions", "_logic", "values")

    def __init__(self, logic: Logic, steps: Iterable[tuple[int, Condition]]) -> None:
        self._logic = logic
        self._conditions = [logic.false]
        self.values: list[int] = []
        for value, condition in steps:
            if condition != self._conditions[-1]:
                self.values.append(value)
                self._conditions.append(condition)

    def at_most(self, value: int) -> Condition:
        return self._conditions[bisect_right(self.values, value)]

    def between(self, low: int, high: int) -> Condition:
        if bisect_right(self.values, high) <= bisect_right(self.values, low - 1):
            return self._logic.false
        return self._logic.all((self.at_most(high), self._logic.negate(self.at_most(low - 1))))

    def equals(self, value: int) -> Condition:
        return self.between(value, value)


def accumulate(logic: Logic, cases: Iterable[tuple[int, Condition]]) -> list[Condition]:
    """The condition of each level, from pairs of a value and a condition that gives it.

    Values are clipped to 0..N, and the output is N where no case applies.
    """
    by_value = defaultdict(list)
    for value, condition in cases:
        by_value[max(value, 0)].append(condition)
    levels, so_far = [], logic.false
    for level in range(logic.worst):
        so_far = logic.any((so_far, *by_value[level]))
        levels.append(so_far)
    return levels
