"""Where the probabilities of one variable's states come from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gomdd.errors import ModelError
from gomdd.quantities import laws
from gomdd.quantities.context import Context
from gomdd.quantities.laws import Floats
from operators import Fallible, Operator
from operators.fallible import RECIPROCALS
from operators.fields import SUM_TOLERANCE, Quantity, plain_numbers


@dataclass(frozen=True)
class Source:
    """The distribution of a variable that depends on parameters or on time."""

    name: str
    scope: str

    def weights(self, context: Context) -> Sequence[Floats]:
        """The probability of each state."""
        raise NotImplementedError

    def rates(self, context: Context) -> Floats | None:
        """The constant rates between its states, if it is a Markov chain."""
        return None

    def is_lifetime(self, context: Context) -> bool:
        """Whether it is known that time only ever makes it worse, without end."""
        return False


@dataclass(frozen=True)
class Listed(Source):
    probabilities: Sequence[Quantity]
    has_leftover: bool = False

    def weights(self, context: Context) -> Sequence[Floats]:
        found = [
            context.figure(quantity, self.scope, self.name, f"probability[{index}]")
            for index, quantity in enumerate(self.probabilities, 1)
        ]
        total = np.asarray(sum(found))
        if self.has_leftover:
            found.append(np.maximum(1 - total, 0))
            total = np.maximum(total, 1)
        wrong = np.abs(total - 1) > SUM_TOLERANCE
        if self.has_leftover and context.clipping and wrong.any():
            context.mark_clipped(self.name, wrong)
        # Clipping one entry spoils the sum, and that sample is already counted.
        unexplained = wrong & ~np.asarray(context.clipped.get(self.name, False))
        if unexplained.any():
            stray = np.broadcast_to(total, unexplained.shape)[unexplained].flat[0]
            raise ModelError(
                f"the probabilities sum to {stray:.12g}, not 1;"
                " where they vary, write one as the rest, such as '1 - p'"
            )
        return [np.where(wrong, weight / total, weight) for weight in found]


def _lifetime_pair(lifetime: Any, time: Floats) -> laws.Pair:
    """Far out in their tails, some of scipy's distributions give NaN."""
    with np.errstate(all="ignore"):
        survival = lifetime.sf if hasattr(lifetime, "sf") else lifetime.ccdf
        working, failed = np.asarray(survival(time)), np.asarray(lifetime.cdf(time))
        if (lost := np.isnan(working + failed)).any() and hasattr(lifetime, "interval"):
            first, last = lifetime.interval(1 - 1e-12)
            limit = np.select([time < first, time > last], [0, 1], np.nan)
            working, failed = np.where(lost, 1 - limit, working), np.where(lost, limit, failed)
    return working, failed


@dataclass(frozen=True)
class TwoState(Source):
    """Good or failed, by `failure` or by a law, and premature where the operator says so."""

    data: Fallible

    def figure(self, context: Context, field: str, default: Any = 0.0) -> Floats:
        """The value of a field. A rate may have been given as a mean time."""
        holder = self.data.weibull if field in ("shape", "scale") else self.data
        for name in (field, *RECIPROCALS.get(field, ())):
            if (quantity := getattr(holder, name)) is not None:
                value = context.figure(quantity, self.scope, self.name, name)
                return value if name == field else 1 / value
        return np.asarray(default)

    def constant_rates(self, context: Context) -> laws.Pair:
        """The rates of failure and of repair. The second is 0 if it is not repaired."""
        return self.figure(context, "rate"), self.figure(context, "repair_rate")

    def pair(self, context: Context) -> laws.Pair:
        data = self.data
        if data.failure is not None:
            failed = self.figure(context, "failure")
            return 1 - failed, failed
        if data.reliability is not None:
            working = self.figure(context, "reliability")
            return working, context.complement(data.reliability, self.scope, self.name, working)
        initial = self.figure(context, "initial_failure")
        if data.weibull is not None:
            scale, shape = self.figure(context, "scale"), self.figure(context, "shape")
            return laws.start_failed(laws.weibull(scale, shape, context.time), initial)
        if data.lifetime is not None:
            working, failed = (
                context.bounded(side, self.name, "probability")
                for side in _lifetime_pair(data.lifetime, context.time)
            )
            return laws.start_failed((working, failed), initial)
        rate, repair = self.constant_rates(context)
        if data.test_interval is None:
            return laws.repairable(initial, rate, repair, context.time)
        interval = self.figure(context, "test_interval")
        first = self.figure(context, "first_test", interval)
        context.note_schedule(first, interval)
        if not data.is_repaired:
            return laws.tested(initial, rate, interval, first, context.time)
        return laws.tested_and_repaired(initial, rate, repair, interval, first, context.time)

    def weights(self, context: Context) -> Sequence[Floats]:
        return self.with_premature(context, *self.pair(context))

    def with_premature(self, context: Context, working: Floats, failed: Floats) -> Sequence[Floats]:
        if self.data.premature is None:
            return working, failed
        premature = self.figure(context, "premature")
        excess = premature > working + SUM_TOLERANCE
        if excess.any():
            if not context.clipping:
                raise ModelError("premature and the probability of failure sum to more than 1")
            context.mark_clipped(self.name, excess)
        return np.minimum(premature, working), np.maximum(working - premature, 0), failed

    def rates(self, context: Context) -> Floats | None:
        data = self.data
        if not data.has_rate or data.test_interval is not None or data.premature is not None:
            return None
        rate, repair = self.constant_rates(context)
        return np.array([[0, rate.item()], [repair.item(), 0]])

    def is_lifetime(self, context: Context) -> bool:
        data = self.data
        if not data.has_law or (data.test_interval, data.premature) != (None, None):
            return False
        return not self.figure(context, "repair_rate").any()


@dataclass(frozen=True)
class Markov(Source):
    matrix: Sequence[Sequence[Quantity]]

    def rates(self, context: Context) -> Floats:
        size = len(self.matrix)
        entries = [
            context.figure(quantity, self.scope, self.name, f"transition_rates[{row + 1},{to + 1}]")
            if to != row
            else np.zeros(())
            for row, quantities in enumerate(self.matrix)
            for to, quantity in enumerate(quantities)
        ]
        stacked = np.stack(np.broadcast_arrays(*entries), axis=-1)
        rates = stacked.reshape((*stacked.shape[:-1], size, size))
        for row, quantities in enumerate(self.matrix):
            diagonal = quantities[row]
            if diagonal != 0 and not (
                isinstance(diagonal, float)
                and np.allclose(-diagonal, rates[..., row, :].sum(axis=-1), rtol=1e-9, atol=0)
            ):
                raise ModelError(
                    f"row {row + 1} of transition_rates must have on the diagonal 0,"
                    " or the number that makes the row sum to 0"
                )
        return rates

    def weights(self, context: Context) -> Sequence[Floats]:
        from_nominal = laws.transitions(self.rates(context), context.time)[..., 0, :]
        return list(np.moveaxis(from_nominal, -1, 0))

    def is_lifetime(self, context: Context) -> bool:
        return not np.tril(self.rates(context)).any()


def source_of(operator: Operator, worst: int, scope: str) -> Source | Sequence[float]:
    """Plain numbers where that is all an operator has."""
    listed: Sequence[Any] | None = operator.own_probabilities(worst)
    if listed is not None:
        if plain_numbers(listed):
            return listed
        return Listed(operator.id, scope, listed, len(listed) < len(operator.own_states(worst)))
    if not isinstance(operator, Fallible):
        raise ModelError(f"operator {operator.id!r} gives no probabilities for its own states")
    if operator.transition_rates is not None:
        return Markov(operator.id, scope, operator.transition_rates)
    return TwoState(operator.id, scope, operator)
