"""The probabilities of all the states of all the variables, as a table with a row a state."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gomdd.errors import ModelError, brief
from gomdd.quantities.context import Context, Parameter
from gomdd.quantities.laws import Floats
from gomdd.quantities.sources import Source


def checked_times(time: ArrayLike, name: str = "time") -> Floats:
    try:
        given = np.asarray(time)
        if given.dtype.kind not in "iufO":
            raise TypeError
        times = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{name} must be a number or numbers, not {brief(time)}") from None
    stray = times[~(np.isfinite(times) & (times >= 0))]
    if stray.size:
        raise ModelError(f"{name} must be finite and not negative, not {stray[0]:g}")
    return times


def evaluate(source: Source, context: Context) -> Sequence[Floats]:
    try:
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            weights = source.weights(context)
        if not all(np.isfinite(weight).all() for weight in weights):
            raise ModelError("its figures are too large to compute with")
    except ModelError as error:
        raise ModelError(f"operator {source.name!r}: {error}") from None
    return weights


class Weights:
    """Plain numbers are laid out once, and only the other variables are evaluated per query."""

    def __init__(
        self,
        sources: Iterable[Source | Sequence[float]],
        counts: Iterable[int],
        parameters: Mapping[str, Parameter],
        mission_time: float | None = None,
        takes_time: bool = True,
    ) -> None:
        self._takes_time = takes_time
        self.parameters, self.mission_time = parameters, mission_time
        self.varying: list[tuple[int, int, Source]] = []  # variable, first row, source
        fixed: list[float] = []
        for variable, (source, count) in enumerate(zip(sources, counts, strict=True)):
            if isinstance(source, Source):
                self.varying.append((variable, len(fixed), source))
                fixed += [0.0] * count
            else:
                fixed += source
        self.fixed = np.array(fixed, dtype=np.float64)

    def times(self, time: ArrayLike | None) -> Floats | None:
        """The times of a query: those given, or else the model's mission time."""
        if time is None:
            time = self.mission_time
        elif not self._takes_time:
            raise ModelError("a structure function takes no time")
        return None if time is None else checked_times(time)

    def moment(self, time: ArrayLike | None) -> Floats | None:
        times = self.times(time)
        if times is not None and times.ndim:
            raise ModelError("this query takes one time, not an array of times")
        return times

    def is_at_a_test(self, time: float) -> bool:
        """Whether some probability drops at this very instant."""
        if not self.survey[0].schedules:
            return False
        around = np.array([time * (1 - 1e-9), time])
        table = self.table(Context(self.parameters, around), 2)
        return bool(np.any((table[:, 1] < 1e-3 * table[:, 0]) & (table[:, 0] > 0)))

    def table(self, context: Context, columns: int) -> Floats:
        table = np.repeat(self.fixed[:, None], columns, axis=1)
        for _, row, source in self.varying:
            for offset, weight in enumerate(evaluate(source, context)):
                table[row + offset] = weight
        return table

    def column(self, time: ArrayLike | None) -> Floats:
        return self.table(Context(self.parameters, self.moment(time)), 1).ravel()

    @cached_property
    def survey(self) -> tuple[Context, list[tuple[int, int, Source]]]:
        """A trial evaluation, which finds the uncertain numbers and the sources that use time."""
        context = Context(self.parameters, np.asarray(self.mission_time or 0.0))
        timed = []
        for entry in self.varying:
            reads = context.time_reads
            evaluate(entry[2], context)
            if context.time_reads > reads:
                timed.append(entry)
        return context, timed
