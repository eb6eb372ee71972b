"""Phased missions beside RePyability, and every intensity of a plant-like GO-FLOW chart.

Usage: python -m benchmarks.flow

Both tools are timed from the same plain description of a mission to its probability of failure.
"""

import importlib.util
import math
from functools import partial

import gomdd
from benchmarks.flow_models import Mission, mission, mission_chart, plant, repyability_mission
from benchmarks.timing import best_of, require_agreement, short, timed

MISSIONS = [
    *(("subsystems", *size) for size in ((20, 5), (60, 10), (200, 20))),
    *(("regrouped", *size) for size in ((20, 5), (60, 10), (200, 20))),
    *(("overlapping", *size) for size in ((20, 5), (30, 8), (200, 20))),
]
PLANTS = [(100, 20), (500, 10), (500, 50)]


def _ours(plan: Mission) -> float:
    return gomdd.compile(mission_chart(plan)).failure()


def _theirs(plan: Mission) -> float:
    try:
        return float(repyability_mission(plan).unreliability())
    except NotImplementedError:  # its diagram is past its limit
        return math.nan


def missions() -> None:
    has_peer = importlib.util.find_spec("repyability") is not None
    if has_peer:
        _theirs(mission(*MISSIONS[0]))  # so that its imports are not timed
    print("| Mission | Units | Phases | Failure | gomdd, s | RePyability, s | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for shape, units, phases in MISSIONS:
        plan = mission(shape, units, phases)
        ((ours, failure),) = best_of(partial(_ours, plan))
        peer = "not installed | "
        if has_peer:
            ((theirs, expected),) = best_of(partial(_theirs, plan), rounds=5 if units < 100 else 1)
            peer = "refuses | "
            if not math.isnan(expected):
                require_agreement(failure, expected)
                peer = f"{short(theirs)} | {short(theirs / ours)}"
        print(
            f"| {shape} | {units} | {phases} | {failure:.6g} | {short(ours)} | {peer} |", flush=True
        )


def plants() -> None:
    print("\n| Operators | Points | Intensities | All of them, s |\n|---|---|---|---|")
    for operators, points in PLANTS:
        flow = plant(operators, points)
        seconds, found = timed(partial(gomdd.intensities, flow))
        for name in flow.outputs[-2:]:
            require_agreement(found.absence(name)[-1], gomdd.compile(flow, name).failure())
        print(f"| {len(flow.operators)} | {points} | {len(found) * points:,} | {short(seconds)} |")


if __name__ == "__main__":
    missions()
    plants()
