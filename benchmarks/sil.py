"""`sil` of 100 tested operators over 20 years, under several schedules of tests.

Beside it stands PFDavg alone, by `mean_failure` of a chart with an operator for each mode.

Usage: python -m benchmarks.sil
"""

import random
from collections.abc import Callable
from functools import partial

import gomdd
from benchmarks.timing import best_of, require_agreement, short

YEAR, VOTES = 8760, 25
Schedule = Callable[[random.Random, int], tuple[float, float]]
SCHEDULES: dict[str, Schedule] = {  # the interval and the first test of a channel
    "all yearly": lambda rng, channel: (YEAR, YEAR),
    "yearly, staggered by quarters": lambda rng, channel: (YEAR, YEAR * (channel + 1) / 4),
    "monthly to yearly": lambda rng, channel: (rng.choice([730, 2190, 4380, YEAR]),) * 2,
    "yearly, each on a day of its own": lambda rng, channel: (YEAR, 24 * rng.randint(1, 365)),
}


def plant(schedule: Schedule, by_modes: bool) -> gomdd.Chart:
    """Votes of two out of four in series, with diagnostics, partial tests and repair."""
    rng, chart, votes = random.Random(1), gomdd.Chart(), []
    for vote in range(VOTES):
        channels = []
        for channel in range(4):
            name, rate, repair = f"{vote}.{channel}", rng.uniform(1e-6, 1e-5), rng.choice([8, 24])
            interval, first = schedule(rng, channel)
            add = partial(chart.generator, mttr=repair)
            tested = partial(add, name, test_interval=interval, first_test=first)
            if by_modes:
                modes = [
                    add(f"{name} detected", rate=0.6 * rate),
                    tested(rate=0.4 * 0.9 * rate),
                    add(f"{name} missed", rate=0.4 * 0.1 * rate, test_interval=10 * YEAR),
                ]
                channels.append(chart.and_gate(f"{name} whole", modes))
            else:
                covered = partial(tested, diagnostic_coverage=0.6, test_coverage=0.9)
                channels.append(covered(rate=rate, overhaul_interval=10 * YEAR))
        votes.append(chart.k_of_n(f"vote {vote}", channels, k=2))
    chart.and_gate("function", votes)
    return chart


def _row(name: str) -> str:
    whole, by_modes = plant(SCHEDULES[name], False), plant(SCHEDULES[name], True)
    (ours, found), (alone, mean) = best_of(
        lambda: gomdd.compile(whole).sil(end=20 * YEAR),
        lambda: gomdd.compile(by_modes).mean_failure(end=20 * YEAR),
        rounds=3,
    )
    require_agreement(found.pfd_avg, mean)
    return f"| {name} | {short(ours)} | {short(alone)} | {short(ours / alone)} |"


def main() -> None:
    print("| Tests | `sil`, with compiling (s) | PFDavg alone, by modes (s) | Ratio |")
    print("|---|---|---|---|")
    for name in SCHEDULES:
        print(_row(name), flush=True)


if __name__ == "__main__":
    main()
