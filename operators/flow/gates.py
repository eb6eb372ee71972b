"""The types that draw nothing: the gates 22, 23 and 30, k-of-n, and 24, 28 and 40 over time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field

from ..fields import Whole
from ..logic import Logic
from .base import FlowOperator, Happens, History, Point
from .timeline import EVERY_POINT, Draws, Points, Step, Timeline


class Voting(FlowOperator):
    """Present when enough of its inputs are."""

    def needed(self) -> int:
        raise NotImplementedError

    def rule_at(
        self, point: int, inputs: Sequence[History], memory: bool, happens: Happens
    ) -> tuple[bool, bool]:
        return sum(signal[point] for signal in inputs) >= self.needed(), False

    def mapping_at(
        self, logic: Logic, points: Iterable[int], inputs: Sequence[Timeline], draws: Draws
    ) -> Iterator[Step]:
        needed = self.needed()
        for point in points:
            implied = EVERY_POINT
            for signal in inputs:
                implied &= signal.implied[point]
            yield logic.at_least(needed, [signal.at[point] for signal in inputs]), implied


class Or(Voting):
    """Present when any input is."""

    type_name: ClassVar[str] = "or"
    type_number: ClassVar[int | None] = 22

    def needed(self) -> int:
        return 1


class And(Voting):
    """Present when all inputs are."""

    type_name: ClassVar[str] = "and"
    type_number: ClassVar[int | None] = 30

    def needed(self) -> int:
        return len(self.inputs)


class KOfN(Voting):
    """Present when at least `k` inputs are."""

    type_name: ClassVar[str] = "k_of_n"

    k: Whole

    def needed(self) -> int:
        return self.k

    def problems(self, worst: int) -> list[str]:
        found = super().problems(worst)
        if not found and not 1 <= self.k <= len(self.inputs):
            found.append(f"k is {self.k}, but must be from 1 to its {len(self.inputs)} inputs")
        return found


class Not(FlowOperator):
    """Present when its input is absent."""

    type_name: ClassVar[str] = "not"
    type_number: ClassVar[int | None] = 23
    input_count: ClassVar[int | None] = 1

    def rule_at(
        self, point: int, inputs: Sequence[History], memory: bool, happens: Happens
    ) -> tuple[bool, bool]:
        return not inputs[0][point], False

    def mapping_at(
        self, logic: Logic, points: Iterable[int], inputs: Sequence[Timeline], draws: Draws
    ) -> Iterator[Step]:
        for point in points:
            yield logic.negate(inputs[0].at[point]), 0


class Difference(FlowOperator):
    """Present when its input is, and was absent at the point before."""

    type_name: ClassVar[str] = "difference"
    type_number: ClassVar[int | None] = 24
    input_count: ClassVar[int | None] = 1

    def reads(self, wanted: Points) -> list[Points]:
        return [wanted | wanted >> 1]

    def rule_at(
        self, point: int, inputs: Sequence[History], memory: bool, happens: Happens
    ) -> tuple[bool, bool]:
        return inputs[0][point] and not memory, inputs[0][point]

    def mapping_at(
        self, logic: Logic, points: Iterable[int], inputs: Sequence[Timeline], draws: Draws
    ) -> Iterator[Step]:
        at = inputs[0].at
        for point in points:
            before = at[point - 1] if point else logic.false
            is_same = before == at[point]
            yield logic.false if is_same else logic.all((at[point], logic.negate(before))), 0


class Delay(FlowOperator):
    """Its input as it was `steps` points before. A loop must pass through one."""

    type_name: ClassVar[str] = "delay"
    type_number: ClassVar[int | None] = 28
    input_count: ClassVar[int | None] = 1

    steps: Annotated[Whole, Field(ge=1)] = 1

    def reads(self, wanted: Points) -> list[Points]:
        return [wanted >> self.steps]

    def rule_at(
        self, point: int, inputs: Sequence[History], memory: bool, happens: Happens
    ) -> tuple[bool, bool]:
        return point >= self.steps and inputs[0][point - self.steps], False

    def mapping_at(
        self, logic: Logic, points: Iterable[int], inputs: Sequence[Timeline], draws: Draws
    ) -> Iterator[Step]:
        (signal,) = inputs
        for point in points:
            if (then := point - self.steps) < 0:
                yield logic.false, 0
            else:
                yield signal.at[then], signal.implied[then] << self.steps


class Phase(FlowOperator):
    """Present before `start`, as its input up to `end`, and afterwards as that was at `end`."""

    type_name: ClassVar[str] = "phase"
    type_number: ClassVar[int | None] = 40
    input_count: ClassVar[int | None] = 1

    start: Point
    end: Point

    def numbered(self, index_of: Callable[[str | int], int]) -> Self:
        numbers = {"start": index_of(self.start) + 1, "end": index_of(self.end) + 1}
        return self.model_copy(update=numbers)

    def reads(self, wanted: Points) -> list[Points]:
        first, last = int(self.start) - 1, int(self.end) - 1
        within = wanted & (1 << last) - (1 << first)
        return [within | bool(wanted >> last) << last]

    def rule_at(
        self, point: int, inputs: Sequence[History], memory: bool, happens: Happens
    ) -> tuple[bool, bool]:
        return point + 1 < int(self.start) or inputs[0][min(point, int(self.end) - 1)], False

    def mapping_at(
        self, logic: Logic, points: Iterable[int], inputs: Sequence[Timeline], draws: Draws
    ) -> Iterator[Step]:
        (signal,), first, last = inputs, int(self.start) - 1, int(self.end) - 1
        for point in points:
            if point < first:
                yield logic.true, 0
            else:
                yield signal.at[min(point, last)], signal.implied[min(point, last)]
