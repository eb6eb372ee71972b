"""Units whose failures stay hidden until a periodic test finds them."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from gomdd.quantities.laws import Floats, Pair, hazard, start_failed, tests_done

Step: TypeAlias = tuple[Pair, Pair]
"""P(working) and P(failed) after some time, for a unit that was working and for one in repair."""


class Tests(NamedTuple):
    """Tests that recur every `interval` from each of `firsts`. Any of them finds a failure."""

    interval: Floats
    firsts: Sequence[Floats]


def renewed(initial: Floats, rate: Floats, tests: Tests, time: Floats) -> Pair:
    """P(working) and P(failed), where repair takes no time."""
    age, before = time, np.ones((), bool)
    for first in tests.firsts:
        since = tests_done(tests.interval, first, time)[1]
        is_early = time < first * (1 - 1e-15)
        age, before = np.where(is_early, age, np.minimum(age, since)), before & is_early
    pair = hazard(rate * age)
    return start_failed(pair, np.where(before, initial, 0)) if initial.any() else pair


def _step(rate: Floats, repair: Floats, time: Floats) -> Step:
    """With no test meanwhile. A unit in repair may come back, and then fail again."""
    slower, gap = np.minimum(rate, repair) * time, np.maximum(np.abs(rate - repair) * time, 1e-300)
    overlap = np.exp(-slower) * -np.expm1(-gap) / gap
    # The second term cancels only where the first is near 1.
    failed = np.exp(-repair * time) + np.maximum(-np.expm1(-slower) - slower * overlap, 0)
    return hazard(rate * time), (repair * time * overlap, failed)


def _after(state: Pair, step: Step) -> Pair:
    (up, down), (from_up, from_down) = state, step
    return up * from_up[0] + down * from_down[0], up * from_up[1] + down * from_down[1]


def _chained(first: Step, second: Step) -> Step:
    """A test lies between the two, so whatever has failed by then is in repair."""
    (a, b), (c, d) = _after(first[0], second), _after(first[1], second)
    return (a / (a + b), b / (a + b)), (c / (c + d), d / (c + d))


def _chosen(condition: Floats | np.ndarray, yes: Pair, no: Pair) -> Pair:
    return np.where(condition, yes[0], no[0]), np.where(condition, yes[1], no[1])


def _repeated(state: Pair, period: Step, counts: Floats) -> Pair:
    is_fixed = all(np.size(entry) == 1 for pair in (state, *period) for entry in pair)
    if is_fixed and counts.size > 2 + np.ptp(counts) * 2:  # many times lie in few periods
        up, down = _repeated(state, period, np.arange(counts.min(), counts.max() + 1))
        places = (counts - counts.min()).astype(np.intp)
        return up[places], down[places]
    state = (state[0] + 0 * counts, state[1] + 0 * counts)
    counts = np.minimum(counts, 2.0**1000)
    while counts.any():
        state = _chosen(counts % 2 == 1, _after(state, period), state)
        period, counts = _chained(period, period), counts // 2
    return state


def _last_test(
    state: Pair, rate: Floats, repair: Floats, tests: Tests, time: Floats
) -> tuple[Pair, Floats]:
    """The state just after the last test by `time`, and the time since.

    `state` is that at the latest of the first tests, from when all of them recur.
    """
    interval, start = tests.interval, tests.firsts[-1]
    lags = [np.mod(first - start, interval) for first in tests.firsts[:-1]]
    offsets = np.sort(np.broadcast_arrays(np.zeros(()), *lags, interval), axis=0)
    steps = [_step(rate, repair, length) for length in np.diff(offsets, axis=0)]
    period = steps[0]
    for step in steps[1:]:
        period = _chained(period, step)
    counts, phase = tests_done(interval, start, time)
    state, since = _repeated(state, period, counts), phase
    for offset, step in zip(offsets[1:-1], steps, strict=False):
        is_past = phase >= offset - 1e-15 * time
        state = _chosen(is_past, _after(state, step), state)
        since = np.where(is_past, np.maximum(phase - offset, 0), since)
    return state, since


def repaired(
    initial: Floats, rate: Floats, repair: Floats, tests: Tests, time: Floats
) -> tuple[Floats, Floats, Floats]:
    """P(working), P(failed) and P(in repair), where a failure that is found takes time to mend."""
    firsts = np.sort(np.broadcast_arrays(*tests.firsts), axis=0)
    entry = start_failed(hazard(rate * firsts[0]), initial)
    state, since, is_tested = (1 - initial, initial), time, time >= firsts[0]
    for count, first in enumerate(firsts, 1):
        begun = Tests(tests.interval, list(firsts[:count]))
        found, age = _last_test(entry, rate, repair, begun, time)
        state, since = _chosen(time >= first, found, state), np.where(time >= first, age, since)
        if count < len(firsts):
            found, age = _last_test(entry, rate, repair, begun, firsts[count])
            entry = _after(found, _step(rate, repair, age))
    mending = np.where(is_tested, repair, 0)  # before the first test nothing is found
    working, failed = _after(state, _step(rate, mending, since))
    return working, failed, is_tested * state[1] * np.exp(-mending * since)
