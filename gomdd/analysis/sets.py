"""Minimal cut sets, path sets and premature sets."""

import itertools
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol, TypeAlias, TypeVar

import numpy as np

from gomdd.analysis.numbering import Numbering, whole_number
from gomdd.analysis.tables import Table, Tabular, show
from gomdd.compiler import CompiledLevels
from gomdd.errors import LimitError, ModelError, brief
from gomdd.mdd import Departures, Family, Floats

Kind: TypeAlias = Literal["cut", "path", "premature"]

MAX_TALLIED = 100_000_000
MAX_LISTED = 10_000_000

Item = TypeVar("Item", covariant=True)


class Counted(Protocol[Item]):
    @property
    def count(self) -> int: ...
    def __iter__(self) -> Iterator[Item]: ...


def leading(family: Counted[Item], count: int) -> list[Item]:
    if (count := whole_number(count, "top")) > MAX_LISTED:
        count = listable(min(count, family.count))
    return list(itertools.islice(family, count))


def listable(count: int) -> int:
    if count > MAX_LISTED:
        raise LimitError(
            f"{show(count)} are too many for a list, which may hold {MAX_LISTED:,};"
            " count them, take the top few, or iterate"
        )
    return count


@dataclass(frozen=True)
class StateSet:
    """Some operators, each with the states that it may be in, and the probability of all that."""

    states: dict[str, tuple[int, ...]]
    probability: float

    @property
    def order(self) -> int:
        return len(self.states)

    def __hash__(self) -> int:
        return hash(frozenset(self.states.items()))

    def __str__(self) -> str:
        parts = (f"{name}({','.join(map(str, states))})" for name, states in self.states.items())
        return "-".join(parts) or "(empty)"


class MinimalFamily:
    """The minimal sets of one level, with the states that each item stands for."""

    def __init__(self, levels: CompiledLevels, level: int, paths: bool) -> None:
        self.levels, self.level, self.paths = levels, level, paths
        variables, diagram = levels.variables, levels.requirement(level)
        self.kinds = np.full(
            len(variables), Departures.FALLING if paths else Departures.RISING, np.uint32
        )
        monotone = diagram.wired_monotone
        # With two ordinary states, a variable's departures are the same, ordered or not.
        if paths or (variables.counts - variables.nominal > 2).any():
            unordered = levels.unordered(level)
            if paths and unordered:
                raise ModelError(
                    f"path sets need a coherent level, and {variables.noun}"
                    f" {variables.names[unordered[0]]!r} is not ordered: it can restore the level"
                    " by getting worse"
                )
            self.kinds[unordered] = Departures.SEPARATE
            monotone = not unordered
        monotone = paths or (monotone and not variables.nominal.any())
        with levels.limits.watch("finding minimal sets", "analyse an inner signal") as watch:
            self.family = Family(
                diagram.minimal_sets(variables.nominal, self.kinds, paths, monotone, watch.kernel)
            )

    def span(self, row: int) -> tuple[int, int, int]:
        """The variable of an item, and the first and the end index of the states that it shows."""
        variables = self.levels.variables
        variable = int(variables.owner[row])
        state, nominal = row - int(variables.rows[variable]), int(variables.nominal[variable])
        if self.paths:
            return variable, nominal, state + 1
        with_worse = self.kinds[variable] == Departures.RISING and state > nominal
        return variable, state, len(variables.states[variable]) if with_worse else state + 1

    def factors(self, weights: Floats) -> Floats:
        """The probability of the states that each item shows."""
        factors = weights.copy()
        for members, rows, nominal in self.levels.variables.blocks():
            if self.paths:
                factors[rows[:, nominal:]] = np.cumsum(weights[rows[:, nominal:]], axis=1)
            else:
                worst_first = rows[self.kinds[members] == Departures.RISING][:, :nominal:-1]
                factors[worst_first] = np.cumsum(weights[worst_first], axis=1)
        return np.minimum(factors, 1)


class MinimalSets(Tabular):
    """Minimal sets, counted without being listed. Iteration is lazy and most probable first.

    `max_order` and `min_probability` hold the limits asked for, which apply to the counts too.
    """

    def __init__(
        self,
        sets: MinimalFamily,
        numbering: Numbering,
        weights: Callable[[], Floats],
        max_order: int | None,
        min_probability: float | None,
    ) -> None:
        if min_probability is not None and not (
            isinstance(min_probability, numbers.Real) and 0 <= float(min_probability) <= 1
        ):
            raise ModelError(
                f"min_probability must be a number within 0..1, not {brief(min_probability)}"
            )
        self.max_order = None if max_order is None else whole_number(max_order, "max_order")
        self.min_probability = min_probability
        self.kind: Kind = "path" if sets.paths else "cut" if sets.level else "premature"
        self.level = numbering.flip(sets.level)
        self._sets, self._numbering, self._weights = sets, numbering, weights
        self._limits, self._family = sets.levels.limits, sets.family
        if self.max_order is not None:
            with self._limits.watch("selecting sets by order") as watch:
                self._family = sets.family.up_to_size(self.max_order, watch)

    @cached_property
    def count(self) -> int:
        if self.min_probability:
            return sum(self.count_by_order.values())
        with self._limits.watch("counting sets") as watch:
            return self._family.count(watch)

    @cached_property
    def count_by_order(self) -> dict[int, int]:
        with self._limits.watch("counting sets by order", "set max_order") as watch:
            if not self.min_probability:
                return self._family.count_by_size(watch)
            counts = self._family.tally(self._factors, self.min_probability, MAX_TALLIED, watch)
        if counts is None:
            raise LimitError(
                f"more than {MAX_TALLIED:,} sets reach min_probability, and counting them means"
                " listing them; raise min_probability, or drop it to count without listing"
            )
        return counts

    @cached_property
    def truncated(self) -> bool:
        """Whether `max_order` or `min_probability` left any set out."""
        if self.max_order is None and not self.min_probability:
            return False
        with self._limits.watch("counting sets") as watch:
            return self.count < self._sets.family.count(watch)

    @property
    def coherent(self) -> bool:
        """Whether every operator is ordered. If not, a set's supersets need not fail the level."""
        return not self._sets.levels.unordered(self._sets.level)

    def top(self, count: int = 10) -> list[StateSet]:
        return leading(self, count)

    def __iter__(self) -> Iterator[StateSet]:
        return self._listed(self._factors)  # errors come now, and not at the first step

    def __bool__(self) -> bool:
        return bool(self.top(1)) if self.min_probability else not self._family.is_empty

    def __len__(self) -> int:
        return listable(self.count)

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def table(self, top: int = 20) -> Table:
        """The leading sets."""
        return self._table_of(self.top(top), str)

    def _table_of(self, listed: list[StateSet], text: Callable[[StateSet], str]) -> Table:
        rows = [(found.probability, found.order, text(found)) for found in listed]
        notes = [f"{show(self.count)} in all" + self._limits_in_words() + "."]
        if len(rows) < self.count:
            notes.append(f"The {len(rows):,} most probable are shown.")
        return Table(self._title(), ("probability", "order", "set"), rows, [" ".join(notes)])

    def _title(self) -> str:
        return self._numbering.sets_title(self.kind, self._sets.level)

    def _limits_in_words(self) -> str:
        limits = [f"order up to {self.max_order}"] if self.max_order is not None else []
        limits += [f"probability from {self.min_probability:g}"] if self.min_probability else []
        return f" with {' and '.join(limits)}; the others are left out" if self.truncated else ""

    @cached_property
    def _factors(self) -> Floats:
        return self._sets.factors(self._weights())

    def _listed(self, factors: Floats) -> Iterator[StateSet]:
        variables = self._sets.levels.variables
        shown: dict[int, tuple[str, tuple[int, ...]]] = {}
        factor = factors.tolist()
        for batch in self._family.batches(factors, self.min_probability or 0, self._limits):
            for row in set().union(*batch).difference(shown):
                variable, first, end = self._sets.span(row)
                states = tuple(sorted(variables.states[variable][first:end]))
                shown[row] = (variables.names[variable], states)
            # Sorted factors make equal products equal to the last bit.
            ranked = [
                (-math.prod(sorted(factor[r] for r in rows)), len(rows), sorted(rows))
                for rows in batch
            ]
            for negated, _, rows in sorted(ranked):
                yield StateSet(dict(shown[row] for row in rows), float(-negated))
