"""Results over mission time: averages, the mean time to failure and the steady state."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from gomdd.analysis.diagrams import crossing
from gomdd.analysis.importance import ratio
from gomdd.analysis.probability import level_probability
from gomdd.analysis.tables import Chance, Table, Tabular
from gomdd.compiler import CompiledLevels
from gomdd.errors import LimitError, ModelError
from gomdd.mdd import Floats, probability, sensitivity
from gomdd.quantities.context import Context
from gomdd.quantities.laws import stationary
from gomdd.quantities.weights import Weights, evaluate

T = TypeVar("T")

TOLERANCE = 1e-10
MAX_TESTS = 100_000
MAX_POINTS = 1_000_000
_MOST_SPLITS = 60
_TIME_GRAIN = 4e-15  # relative; a time is not known more finely than this
_PIECES_PER_CALL = 2000


def integrate(function: Callable[[Floats], Floats], edges: Floats) -> float:
    """The integral of a non-negative function that is smooth between neighbouring edges.

    Tanh-sinh quadrature crowds its points at both ends of a piece, where repair transients lie.
    A piece whose error estimate is too large is halved.
    """
    from scipy.integrate import tanhsinh

    starts, ends, total = edges[:-1], edges[1:], 0.0
    for _ in range(_MOST_SPLITS):
        parts, errors = np.zeros((2, len(starts)))
        for at in range(0, len(starts), _PIECES_PER_CALL):
            batch = slice(at, at + _PIECES_PER_CALL)
            found = tanhsinh(
                function,
                starts[batch],
                ends[batch],
                rtol=1e-13,
                atol=1e-300,
                minlevel=3,
                maxlevel=4,
            )
            parts[batch], errors[batch] = found.integral, found.error
        # Its own estimate is optimistic for a step inside a piece, so ask more than is promised.
        allowed = 1e-3 * TOLERANCE * np.maximum(parts, (total + parts.sum()) / len(edges))
        done = errors <= allowed + parts * _TIME_GRAIN * ends / (ends - starts)
        total += parts[done].sum()
        if done.all():
            return float(total)
        starts, ends = starts[~done], ends[~done]
        if len(starts) > MAX_TESTS:
            break
        middles = (starts + ends) / 2
        starts, ends = np.concatenate([starts, middles]), np.concatenate([middles, ends])
    raise LimitError("the integral over time does not converge; a law may jump too often")


def _edges(weights: Weights, start: float, end: float, doublings: int) -> Floats:
    """The tests in an interval, and points that close in on time 0, where laws change fastest."""
    if hidden := weights.survey[0].hidden_jumps:
        raise ModelError(
            f"the formula of {min(hidden)!r} jumps at times that cannot be found, so it cannot be"
            " integrated; compare only time or mod(time, period) with figures free of time"
        )
    edges = [np.array([start, end]), end * 0.5 ** np.arange(1, doublings)]
    for first, interval in weights.survey[0].schedules:
        if math.isinf(interval):
            edges.append(np.array([first]))
            continue
        low, high = max((start - first) // interval, 0), (end - first) // interval + 1
        if high - low + sum(map(len, edges)) > MAX_TESTS:
            raise LimitError(
                f"the interval holds more than {MAX_TESTS:,} tests; take a shorter one"
            )
        edges.append(first + interval * np.arange(low, high))
    points = np.unique(np.clip(np.concatenate(edges), start, end))
    distinct = np.diff(points, append=math.inf) > 1e-13 * points
    return np.unique(np.append(points[distinct], start))


def mean_failure(
    levels: CompiledLevels, weights: Weights, level: int, start: float, end: float
) -> float:
    def failure(times: Floats) -> Floats:
        return np.asarray(level_probability(levels, weights, level, times)[1])

    if end < start:
        raise ModelError(f"the interval ends at {end:g}, before its start at {start:g}")
    if end - start <= 1e-12 * end or not weights.survey[1]:
        return float(failure(np.asarray(start)))
    return integrate(failure, _edges(weights, start, end, 30)) / (end - start)


@dataclass(frozen=True, eq=False)
class Curve(Tabular):
    """The probability of failure at evenly spaced times."""

    times: Floats
    failure: Floats
    mean: float
    """Over the whole interval (PFDavg), and not only over `times`."""
    highest: float
    """Among `times`, a fine grid and the instant before each test."""
    _title: str = field(repr=False)
    _outline: tuple[Floats, Floats] = field(repr=False)

    def table(self) -> Table:
        rows = np.stack([self.times, self.failure], axis=1).tolist()
        return Table(self._title, ("time", "failure"), rows)


def curve(
    levels: CompiledLevels,
    weights: Weights,
    level: int,
    start: float,
    end: float,
    points: int,
    title: str,
) -> Curve:
    if points > MAX_POINTS:
        raise LimitError(f"a curve may have at most {MAX_POINTS:,} points")
    mean = mean_failure(levels, weights, level, start, end)
    times, tests = np.linspace(start, end, points), _edges(weights, start, end, 1)
    # An even grid alone can fall on the tests, where the curve is at its lowest.
    fine = [times, np.linspace(start, end, 257), tests * (1 - 1e-12), tests * (1 + 1e-12)]
    outline = np.unique(np.clip(np.concatenate(fine), start, end))
    failure = level_probability(levels, weights, level, outline)[1]
    on_grid = failure[np.searchsorted(outline, times)]
    return Curve(times, on_grid, mean, float(failure.max()), title, (outline, failure))


def _timeless(query: Callable[[Context], T], weights: Weights) -> T | None:
    """None if a figure that the query needs changes with time."""
    try:
        return query(Context(weights.parameters, None))
    except ModelError:
        return None


def mttf(levels: CompiledLevels, weights: Weights, level: int) -> float:
    def survival(times: Floats) -> Floats:
        return np.asarray(level_probability(levels, weights, level, times)[0])

    if not (timed := weights.survey[1]):
        raise ModelError("MTTF needs failure laws, and no operator of this output has one")
    for _, _, source in timed:
        if not _timeless(source.is_lifetime, weights):
            raise ModelError(
                f"MTTF needs plain lifetimes, and operator {source.name!r} is repaired, tested,"
                " premature, in a common-cause group or given by a formula in time"
            )
    if unordered := levels.unordered(level):
        name = levels.variables.names[unordered[0]]
        raise ModelError(f"MTTF needs a coherent level, and operator {name!r} is not ordered")
    grid = np.exp2(np.arange(-800, 800, dtype=np.float64))
    mass = grid * survival(grid)
    if not mass.any():
        return 0.0
    first, *_, last = np.repeat(np.flatnonzero(mass > 1e-18 * mass.max()), 2).tolist()
    if last == len(grid) - 1:
        if mass[-1] < (1 - 1e-9) * mass[-2]:
            raise LimitError("the tail of the lifetime is too long to integrate")
        return math.inf
    return integrate(survival, _edges(weights, 0.0, grid[last + 1], last + 2 - first))


@dataclass(frozen=True)
class SteadyState(Tabular):
    """The long run of a repairable system, with each operator repaired on its own."""

    availability: float
    unavailability: float
    frequency: float
    """Of falling below the level, per unit of time."""
    failure_rate: float
    repair_rate: float

    def table(self) -> Table:
        rows = vars(self) | {"availability": Chance(self.availability, self.unavailability)}
        return Table("Steady state", ("measure", "value"), list(rows.items()))


def _long_run(weights: Weights) -> tuple[Floats, list[tuple[int, int, Floats]]]:
    """The long-run weights, and each repairable variable with its first row and its rates."""
    timed = {variable for variable, _, _ in weights.survey[1]}
    if not timed:
        raise ModelError("a steady state needs repairable operators, and this output has none")
    outset, column, chains = Context(weights.parameters, np.zeros(())), weights.fixed.copy(), []
    for variable, row, source in weights.varying:
        rates = _timeless(source.rates, weights) if variable in timed else np.zeros(())
        if rates is not None and not rates.any():
            shares = np.array(evaluate(source, outset))
        elif rates is not None and (settled := stationary(rates)) is not None:
            shares = settled
            chains.append((variable, row, rates))
        else:
            raise ModelError(
                f"operator {source.name!r} has no steady state: that needs constant rates of"
                " failure and repair, and no test, premature state or common cause"
            )
        column[row : row + len(shares)] = shares
    return column, chains


def steady_state(levels: CompiledLevels, weights: Weights, level: int) -> SteadyState:
    column, chains = _long_run(weights)
    diagram, table, unordered = levels.diagram(level), column[:, None], set(levels.unordered(level))
    frequency = 0.0
    with levels.limits.watch("computing the steady state") as watch:
        available, failed = probability(diagram, table, watch)[:, 0].tolist()
        steps, space = sensitivity(diagram, column, watch)[2], levels.workspace(watch)
        for variable, row, rates in chains:
            for start, end in np.argwhere(rates).tolist():
                if variable in unordered:
                    with space.scratch():
                        fatal = space.weigh(crossing(space, diagram, variable, start, end), table)[
                            0
                        ]
                else:
                    fatal = steps[row + start : row + end].sum()
                frequency += float(column[row + start] * rates[start, end] * fatal)
    return SteadyState(
        available, failed, frequency, *ratio(frequency, (available, failed)).tolist()
    )
