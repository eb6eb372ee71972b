"""Types 8, 9, 14 and 15: arithmetic on the values of signals."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, ClassVar

from pydantic import Field, StrictStr

from .base import MAX_CASES, Operator, TooManyCases
from .fields import MAX_OWN_STATES, Number, Quantity, Whole, distribution_problems
from .logic import Condition, Cumulative, Logic, accumulate

Exact = Annotated[Number | StrictStr, Field(union_mode="left_to_right")]
"""A decimal number, or a fraction written as text such as "1/3"."""

_EXACT_TEXT = re.compile(r"\s*[-+]?\d{1,30}(\.\d{1,30}|/0*[1-9]\d{0,30})?\s*")


def _clip(value: int, worst: int) -> int:
    return min(max(value, 0), worst)


def value_problems(name: str, values: Sequence[int], worst: int) -> list[str]:
    stray = [value for value in values if not 0 <= value <= worst]
    return [f"{name} holds {stray[0]}, which is outside the values 0..{worst}"] if stray else []


def length_problems(name: str, given: int, other: str, wanted: int) -> list[str]:
    return [] if given == wanted else [f"has {given} {name} for {wanted} {other}"]


class Delay(Operator):
    """Adds a delay that is drawn from a list."""

    type_name: ClassVar[str] = "delay"
    type_number: ClassVar[int | None] = 8
    input_count: ClassVar[int | None] = 1

    delays: Annotated[tuple[Whole, ...], Field(min_length=1, max_length=MAX_OWN_STATES)]
    probabilities: tuple[Quantity, ...]

    def own_states(self, worst: int) -> tuple[int, ...]:
        return tuple(range(1, len(self.delays) + 1))

    def own_probabilities(self, worst: int) -> Sequence[Quantity]:
        return self.probabilities

    def problems(self, worst: int) -> list[str]:
        return (
            super().problems(worst)
            + length_problems("probabilities", len(self.probabilities), "delays", len(self.delays))
            + distribution_problems(self.probabilities)
        )

    def rule(self, inputs: Sequence[int], state: int, worst: int) -> int:
        return worst if inputs[0] == worst else _clip(inputs[0] + self.delays[state - 1], worst)

    def mapping(
        self, logic: Logic, inputs: Sequence[Cumulative], own: Cumulative, output: int
    ) -> list[Condition]:
        drawn = [(own.equals(state), delay) for state, delay in enumerate(self.delays, 1)]
        return [
            logic.any(
                [
                    logic.all((chosen, inputs[0].at_most(min(level - delay, logic.worst - 1))))
                    for chosen, delay in drawn
                ]
            )
            for level in range(logic.worst)
        ]


class Function(Operator):
    """Adds to its main input an increment that depends on how much later the control is."""

    type_name: ClassVar[str] = "function"
    type_number: ClassVar[int | None] = 9
    input_count: ClassVar[int | None] = 2
    has_control: ClassVar[bool] = True

    differences: tuple[Whole, ...]
    increments: tuple[Whole, ...]

    def problems(self, worst: int) -> list[str]:
        found = super().problems(worst) + length_problems(
            "increments", len(self.increments), "differences", len(self.differences)
        )
        if len(set(self.differences)) < len(self.differences):
            found.append("lists a difference twice")
        return found

    def rule(self, inputs: Sequence[int], state: int, worst: int) -> int:
        main, control = inputs
        if control - main not in self.differences:
            return worst
        return _clip(main + self.increments[self.differences.index(control - main)], worst)

    def mapping(
        self, logic: Logic, inputs: Sequence[Cumulative], own: Cumulative, output: int
    ) -> list[Condition]:
        main, control = inputs
        cases = [
            (value + increment, logic.all((main.equals(value), control.equals(value + difference))))
            for difference, increment in zip(self.differences, self.increments, strict=True)
            for value in main.values
        ]
        return accumulate(logic, cases)


class Linear(Operator):
    """A weighted sum of its inputs, rounded down. Decimals count as written: 0.1 is one tenth."""

    type_name: ClassVar[str] = "linear"
    type_number: ClassVar[int | None] = 14

    coefficients: tuple[Exact, ...]
    constant: Exact = 0.0

    def problems(self, worst: int) -> list[str]:
        found = super().problems(worst) + length_problems(
            "coefficients", len(self.coefficients), "inputs", len(self.inputs)
        )
        for number in (*self.coefficients, self.constant):
            if isinstance(number, str) and not _EXACT_TEXT.fullmatch(number):
                found.append(f"{number!r} is neither a number nor a fraction such as 1/3")
        return found

    def rule(self, inputs: Sequence[int], state: int, worst: int) -> int:
        if worst in inputs:
            return worst
        terms = (
            Fraction(str(c)) * value for c, value in zip(self.coefficients, inputs, strict=True)
        )
        return _clip(math.floor(sum(terms, Fraction(str(self.constant)))), worst)

    def mapping(
        self, logic: Logic, inputs: Sequence[Cumulative], own: Cumulative, output: int
    ) -> list[Condition]:
        sums = {Fraction(str(self.constant)): logic.true}
        for coefficient, signal in zip(self.coefficients, inputs, strict=True):
            if len(sums) * len(signal.values) > MAX_CASES:
                raise TooManyCases
            ways = defaultdict(list)
            for value in signal.values:
                if value < logic.worst:
                    term, chosen = Fraction(str(coefficient)) * value, signal.equals(value)
                    for total, condition in sums.items():
                        ways[total + term].append(logic.all((condition, chosen)))
            sums = {total: logic.any(conditions) for total, conditions in ways.items()}
        return accumulate(logic, [(math.floor(total), how) for total, how in sums.items()])


class ValueGate(Operator):
    """Gives one value while its input lies in a window, and another outside it."""

    type_name: ClassVar[str] = "value_gate"
    type_number: ClassVar[int | None] = 15
    input_count: ClassVar[int | None] = 1

    low: Whole
    high: Whole
    inside: Whole | None = None
    outside: Whole

    def problems(self, worst: int) -> list[str]:
        found = super().problems(worst)
        for name in ("low", "high", "inside", "outside"):
            found += value_problems(name, [getattr(self, name) or 0], worst)
        if self.low > self.high:
            found.append("low is above high")
        return found

    def rule(self, inputs: Sequence[int], state: int, worst: int) -> int:
        if not self.low <= inputs[0] <= self.high:
            return self.outside
        return inputs[0] if self.inside is None else self.inside

    def mapping(
        self, logic: Logic, inputs: Sequence[Cumulative], own: Cumulative, output: int
    ) -> list[Condition]:
        (signal,) = inputs
        within = signal.between(self.low, self.high)
        cases = [(self.outside, logic.negate(within))]
        if self.inside is None:
            cases += [(v, signal.between(self.low, v)) for v in range(self.low, self.high + 1)]
        else:
            cases.append((self.inside, within))
        return accumulate(logic, cases)
