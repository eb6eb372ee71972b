"""How uncertain parameters carry through to the probability of failure."""

import dataclasses
import os
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gomdd.analysis.importance import falling, ratio
from gomdd.analysis.probability import columns_per_block, plain
from gomdd.analysis.sampling import hypercube
from gomdd.analysis.tables import Cell, Table, Tabular
from gomdd.compiler import CompiledLevels
from gomdd.errors import ModelError, brief
from gomdd.mdd import Floats, Limits, Solution
from gomdd.quantities.context import Context
from gomdd.quantities.distributions import Evaluated, mean_of
from gomdd.quantities.weights import Weights

_MOST_COLUMNS = 2048
_NODE_VISITS_PER_BLOCK = 200_000_000
_BLOCKS_IN_FLIGHT = 64
_BYTES_PER_SAMPLE = 24  # the result, and the copies that quantiles sort


@dataclass(frozen=True)
class Uncertainty(Tabular):
    """The sampled probability of failure. Every figure here is an estimate from `samples`."""

    mean: float
    standard_deviation: float
    variance_shares: dict[str, float]
    """Each uncertain parameter's first-order Sobol index, largest first."""
    clipped: int
    """The number of samples in which some figure strayed out of its range and was clipped."""
    clipped_by_operator: dict[str, int]
    seed: int
    samples: Floats = field(repr=False, compare=False)

    def quantile(self, share: ArrayLike) -> Any:
        """The probability of failure that this share of the samples lie below."""
        try:
            return plain(np.asarray(np.quantile(self.samples, np.asarray(share, dtype=float))))
        except (TypeError, ValueError):
            raise ModelError(f"a quantile must be within 0..1, not {brief(share)}") from None

    @property
    def quantiles(self) -> dict[float, float]:
        shares = (0.05, 0.5, 0.95)
        return dict(zip(shares, self.quantile(shares).tolist(), strict=True))

    def table(self) -> Table:
        rows: list[tuple[Cell, Cell]] = [
            ("mean", self.mean),
            ("standard deviation", self.standard_deviation),
        ]
        rows += [(f"{share:.0%} quantile", value) for share, value in self.quantiles.items()]
        rows += [
            (f"variance share of {name}", share) for name, share in self.variance_shares.items()
        ]
        notes = [
            f"Estimated from {len(self.samples):,} Latin hypercube samples with seed {self.seed}."
        ]
        if self.clipped:
            notes.append(f"In {self.clipped:,} samples a figure was out of range and was clipped.")
        return Table("Uncertainty of the probability of failure", ("measure", "value"), rows, notes)


class Block(NamedTuple):
    failure: Floats
    moments: Floats  # sums of 1, x, x^2, y and xy, by parameter and bin
    clipped: int
    clipped_by_operator: dict[str, int]


@dataclass(frozen=True)
class Study:
    """All that a worker needs. A block depends on nothing else, so neither does the result."""

    solution: Solution
    weights: Weights
    time: Floats | None
    uncertain: dict[str, Evaluated]
    samples: int
    seed: int
    centre: float  # failure at the parameters' means; sums about it keep their digits
    limits: Limits

    @property
    def bins(self) -> int:
        return int(np.clip(self.samples // 500, 1, 32))

    def run(self, start: int, stop: int) -> Block:
        points = hypercube(self.seed, len(self.uncertain), self.samples, start, stop)
        shares = dict(zip(self.uncertain, points, strict=True))
        with self.limits.watch("sampling") as watch:
            context = Context(
                self.weights.parameters, self.time, clipping=True, shares=shares, poll=watch.poll
            )
            table = self.weights.table(context, stop - start)
            failure = self.solution.probability(table, watch, threaded=False)[1]
        means = np.array([mean_of(number) for number in self.uncertain.values()])[:, None]
        x, y = np.array([context.sampled[name] for name in shares]) - means, failure - self.centre
        cells = ((points * self.bins).astype(int) + self.bins * np.arange(len(x))[:, None]).ravel()
        moments = [
            np.bincount(cells, np.broadcast_to(term, x.shape).ravel(), self.bins * len(x))
            for term in (1.0, x, x * x, y, x * y)
        ]
        marks = {name: np.broadcast_to(mark, y.shape) for name, mark in context.clipped.items()}
        return Block(
            failure,
            np.reshape(moments, (5, len(x), self.bins)).astype(float),
            int(np.any(list(marks.values()), axis=0).sum()),
            {name: int(mark.sum()) for name, mark in marks.items()},
        )


def _blocks(study: Study, width: int, executor: Executor | None) -> Iterator[Block]:
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(min(os.cpu_count() or 1, 8)))
        running: deque[Future[Block]] = deque()
        stack.callback(lambda: [future.cancel() for future in running])
        for start in range(0, study.samples, width):
            running.append(executor.submit(study.run, start, min(start + width, study.samples)))
            if len(running) == _BLOCKS_IN_FLIGHT:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def _first_order(moments: Floats, variance: float, samples: int) -> Floats:
    """The share of the variance that a straight line in each bin of a parameter explains.

    The lines also fit some noise, so this is the adjusted R squared.
    """
    count, x, xx, y, xy = moments
    spread, together = xx - x * x / count, xy - x * y / count
    by_slopes = np.where(spread > 1e-12 * xx, ratio(together * together, spread), 0)
    explained = (y * y / count + by_slopes).sum(axis=1) - y.sum(axis=1) ** 2 / samples
    residual = ratio((samples - 1) * variance - explained, samples - 2 * count.shape[1])
    return np.asarray(np.clip(1 - ratio(residual, variance), 0, 1))


def uncertainty(
    levels: CompiledLevels,
    weights: Weights,
    level: int,
    time: ArrayLike | None,
    samples: int,
    seed: int,
    executor: Executor | None,
) -> Uncertainty:
    uncertain = dict(sorted(weights.survey[0].uncertain.items()))
    if not uncertain:
        raise ModelError("no parameter that this output depends on is uncertain")
    solution, quiet = levels.solution(level), dataclasses.replace(levels.limits, progress=False)
    with levels.limits.watch("sampling", "take fewer samples") as watch:
        watch.require(samples * _BYTES_PER_SAMPLE)
        centre = float(solution.probability(weights.column(time)[:, None], watch)[1, 0])
        # The cost is final only once a probability has been asked for.
        affordable = max(8, _NODE_VISITS_PER_BLOCK // solution.cost // 8 * 8)
        width = min(columns_per_block(weights), _MOST_COLUMNS, affordable)
        study = Study(
            solution, weights, weights.moment(time), uncertain, samples, seed, centre, quiet
        )
        failure, moments = np.empty(samples), np.zeros((5, len(uncertain), study.bins))
        clipped, by_operator = 0, Counter[str]()
        for index, block in enumerate(_blocks(study, width, executor)):
            failure[index * width : (index + 1) * width] = block.failure
            moments += block.moments
            clipped += block.clipped
            by_operator.update(block.clipped_by_operator)
            watch.poll(index * width / samples)
    variance = float(np.var(failure - failure[0], ddof=1))
    shares = zip(uncertain, _first_order(moments, variance, samples).tolist(), strict=True)
    ranked = dict(sorted(shares, key=lambda share: falling(share[1])))
    failure.flags.writeable = False
    return Uncertainty(
        float(failure.mean()), variance**0.5, ranked, clipped, dict(by_operator), seed, failure
    )


@dataclass(frozen=True, eq=False)
class Sweep(Tabular):
    """The probability of failure for each value of one parameter."""

    parameter: str
    values: Floats
    failure: Floats
    unit: str = ""
    """Of `values`, if they or the parameter were given with one."""

    def table(self) -> Table:
        rows = np.stack([self.values, self.failure], axis=1).tolist()
        title = f"Failure against {self.parameter}" + f" ({self.unit})" * bool(self.unit)
        return Table(title, (self.parameter, "failure"), rows)


def sweep(
    levels: CompiledLevels,
    weights: Weights,
    level: int,
    time: ArrayLike | None,
    name: str,
    values: ArrayLike,
) -> Sweep:
    name = Context(weights.parameters, None).resolve(str(name), "")
    points, parameters, unit = weights.sweep_of(name, values)
    failure, width = np.empty(len(points)), columns_per_block(weights)
    with levels.limits.watch("sweeping") as watch:
        for start in range(0, len(points), width):
            block = points[start : start + width]
            context = Context(parameters, weights.moment(time), {name: block}, poll=watch.poll)
            table = weights.table(context, len(block))
            failure[start : start + width] = levels.solution(level).probability(table, watch)[1]
            watch.poll(start / len(points))
    return Sweep(name, points, failure, unit)
