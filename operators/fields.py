"""The kinds of value that operators' fields hold. Their mathematics is in `gomdd.quantities`."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictStr, model_validator

SUM_TOLERANCE = 1e-9
MAX_OWN_STATES = 4096


def _refuse_bool(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("expected a whole number")
    return value


Name: TypeAlias = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
Text: TypeAlias = Annotated[str, Field(min_length=0, coerce_numbers_to_str=True)]
Whole: TypeAlias = Annotated[int, Field(ge=-(10**9), le=10**9), BeforeValidator(_refuse_bool)]
Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive: TypeAlias = Annotated[Number, Field(gt=0)]


class Record(BaseModel):
    """Immutable data in which an unknown field is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Lognormal(Record):
    distribution: Literal["lognormal"]
    error_factor: Annotated[Number, Field(ge=1, le=1e12)]
    mean: Positive | None = None
    median: Positive | None = None

    @model_validator(mode="after")
    def _one_centre(self) -> Self:
        if (self.mean is None) == (self.median is None):
            raise ValueError("a lognormal needs one of mean and median")
        return self


class Beta(Record):
    distribution: Literal["beta"]
    alpha: Positive
    beta: Positive


class Gamma(Record):
    distribution: Literal["gamma"]
    shape: Positive
    scale: Positive


class Uniform(Record):
    distribution: Literal["uniform"]
    low: Number
    high: Number

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError("low is above high")
        return self


class Normal(Record):
    distribution: Literal["normal"]
    mean: Number
    standard_deviation: Annotated[Number, Field(ge=0)]


Uncertain: TypeAlias = Lognormal | Beta | Gamma | Uniform | Normal

Quantity: TypeAlias = Annotated[
    Number | StrictStr | Annotated[Uncertain, Field(discriminator="distribution")],
    Field(union_mode="left_to_right"),
]
"""A number, an expression over named parameters, or an uncertain number."""


class Weibull(Record):
    shape: Quantity
    scale: Quantity


def plain_numbers(quantities: Sequence[Any]) -> bool:
    try:
        sum(quantities)
    except TypeError:
        return False
    return True


def distribution_problems(probabilities: Sequence[Any], partial: bool = False) -> list[str]:
    """What is wrong with a distribution. One that uses parameters is checked when evaluated."""
    try:
        total = math.fsum(probabilities)
    except TypeError:
        return []
    except OverflowError:
        total = math.inf
    if abs(total - 1) <= SUM_TOLERANCE or (partial and total < 1):
        if not probabilities or min(probabilities) >= 0:
            return []
    elif all(0 <= probability <= 1 for probability in probabilities):
        return [f"the probabilities sum to {total:.12g}, {'above' if partial else 'not'} 1"]
    stray = next(probability for probability in probabilities if not 0 <= probability <= 1)
    return [f"the probability {stray:.12g} is outside 0..1"]
