"""Seeded GO-FLOW charts: phased missions, and a plant with standby trains and support systems."""

import random
from dataclasses import dataclass
from typing import Any, TypeAlias

import gomdd

Stage: TypeAlias = tuple[int, list[list[str]]]
"""How many of some trains must work, and the units in series in each."""

SHAPES = ("subsystems", "regrouped", "overlapping")


@dataclass(frozen=True)
class Mission:
    rates: dict[str, float]
    durations: list[float]
    phases: list[list[Stage]]  # each needs all its stages


def mission(shape: str, units: int, phases: int, seed: int = 0) -> Mission:
    """Its shape says how the phases' needs differ.

    "subsystems": each phase needs another number of each five units.
    "regrouped": each phase joins each six units into other trains.
    "overlapping": each phase draws the borders between its stages elsewhere, so no part of the
    mission is independent of the rest.
    """
    rng, names = random.Random(seed), [f"unit {number}" for number in range(units)]
    needs = []
    for _ in range(phases):
        width = {"subsystems": 5, "regrouped": 6, "overlapping": 4}[shape]
        shift, stages = rng.randrange(width) if shape == "overlapping" else 0, list[Stage]()
        for first in range(-shift, units, width):
            group = names[max(first, 0) : first + width]
            if shape == "regrouped":
                rng.shuffle(group)
            size = 2 if shape == "regrouped" else 1
            trains = [group[at : at + size] for at in range(0, len(group), size)]
            if rng.random() < 0.8 or not stages:
                stages.append((rng.randint(1, max(len(trains) - 1, 1)), trains))
        needs.append(stages)
    rates = {name: 10 ** rng.uniform(-6, -4) for name in names}
    return Mission(rates, [float(rng.randint(1, 24)) for _ in range(phases)], needs)


def mission_chart(plan: Mission) -> gomdd.FlowChart:
    """A point at the end of each phase. Each unit ages all the time."""
    flow = gomdd.FlowChart("Mission", len(plan.phases), durations=plan.durations)
    always = flow.generator("always", [1] * len(plan.phases))
    for name, rate in plan.rates.items():
        flow.running_failure(name, always, rate=rate)
    made: dict[tuple[int, tuple[str, ...]], str] = {}

    def gate(needed: int, inputs: list[str]) -> str:
        if len(inputs) == 1:
            return inputs[0]
        if (key := (needed, tuple(inputs))) not in made:
            made[key] = flow.k_of_n(f"gate {len(made)}", inputs, k=needed)
        return made[key]

    passed = []
    for number, stages in enumerate(plan.phases, 1):
        met = [gate(k, [gate(len(train), train) for train in trains]) for k, trains in stages]
        passed.append(flow.phase(f"phase {number}", gate(len(met), met), start=number, end=number))
    flow.outputs = [flow.and_gate("mission", passed)]
    return flow


def repyability_mission(plan: Mission) -> Any:
    from repyability import NonRepairableRBD, PerfectReliability, PhasedMission
    from surpyval import Exponential  # type: ignore[attr-defined, unused-ignore]

    models = {name: Exponential.from_params([rate]) for name, rate in plan.rates.items()}
    phases = []
    for number, (stages, duration) in enumerate(zip(plan.phases, plan.durations, strict=True)):
        edges, nodes, needed, before = list[tuple[str, str]](), dict[str, Any](), {}, "in"
        for at, (k, trains) in enumerate(stages):
            vote = f"vote {at}"
            for train in trains:
                edges += zip([before, *train], [*train, vote], strict=True)
                nodes |= {name: models[name] for name in train}
            nodes[vote], needed[vote], before = PerfectReliability, k, vote
        diagram = NonRepairableRBD([*edges, (before, "out")], nodes, needed)
        phases.append((number, duration, diagram))
    return PhasedMission(phases)


def plant(operators: int, points: int, seed: int = 0) -> gomdd.FlowChart:
    """Two electrical divisions and a service-water system that support many front-line systems.

    Each division has a diesel that starts when off-site power is lost. Each front-line system is
    called at a point of its own, and has two trains. In every other one the second train is a
    standby, which starts when the first has stopped.
    """
    rng = random.Random(seed)
    durations = [0, *(rng.choice([0, 1, 2, 8]) for _ in range(points - 1))]
    flow = gomdd.FlowChart("Plant", points, durations=durations)

    def small() -> float:
        return 10 ** rng.uniform(-5, -3)

    def pulse(name: str, at: int) -> str:
        return flow.generator(name, [int(point == at) for point in range(points)])

    def train(name: str, supply: str, power: str, demand: str) -> str:
        valve = flow.closed_valve(f"{name} valve", supply, demand, failure=10 * small())
        check = flow.component(f"{name} check valve", valve, failure=small())
        ready = flow.and_gate(f"{name} ready", check, power)
        pump = flow.running_failure(f"{name} pump", ready, rate=small())
        return flow.open_failure(f"{name} outlet", pump, rate=small() / 10)

    always = flow.generator("always", [1] * points)
    grid = flow.open_failure("grid", always, rate=1e-3)
    loss = flow.difference("loss of grid", flow.not_gate("no grid", grid))
    buses = []
    for side in "AB":
        started = flow.closed_valve(f"diesel {side} start", always, loss, failure=0.02)
        diesel = flow.running_failure(f"diesel {side}", started, rate=2e-3)
        fed = flow.or_gate(f"supply {side}", grid, diesel)
        buses.append(flow.open_failure(f"bus {side}", fed, rate=1e-6))
    sea, start = flow.component("intake", always, failure=1e-5), pulse("start", 0)
    water = flow.or_gate(
        "service water",
        [train(f"water {side}", sea, bus, start) for side, bus in zip("AB", buses, strict=True)],
    )
    served: list[str] = []
    while len(flow.operators) < operators:
        name, called = f"system {len(served) + 1}", rng.randrange(points // 2)
        tank = flow.component(f"{name} tank", always, failure=small())
        demand = pulse(f"{name} demand", called)
        first = train(f"{name} A", tank, buses[0], demand)
        if len(served) % 2:
            wanted = flow.generator(f"{name} wanted", [int(p >= called) for p in range(points)])
            missing = flow.and_gate(f"{name} low", wanted, flow.not_gate(f"{name} A off", first))
            demand = flow.difference(f"{name} changeover", missing)
        either = flow.or_gate(f"{name} flow", first, train(f"{name} B", tank, buses[1], demand))
        cooled = flow.and_gate(f"{name} cooled", either, water)
        end = rng.randrange(called, points)
        served.append(flow.phase(name, cooled, start=called + 1, end=end + 1))
        if len(served) % 3 == 0:
            flow.k_of_n(f"function {len(served) // 3}", served[-3:], k=2)
    return flow
