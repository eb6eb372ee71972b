"""A script as a user writes it. mypy --strict checks it, and fails on an ignore that is idle."""

from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import gomdd


def study() -> float:
    chart = gomdd.Chart("Pumps", mission_time="1 yr", value_names=["flow", "none"])
    tank = chart.generator("tank", failure=np.float64(1e-4), label="Tank")
    pumps = [chart.component(name, tank, rate="2/yr", mttr="48 h") for name in "AB"]
    chart.k_of_n("flow", pumps, k=1)
    chart.dependency("pumps", pumps, running=1, crews=1)
    system = assert_type(gomdd.compile(chart), gomdd.System)
    assert_type(system.failure(), float)
    assert_type(system.failure("flow", time="6 months"), float)
    assert_type(system.failure(time=[1, 2.5]), NDArray[np.float64])
    assert_type(system.availability(time=np.linspace(0, 1, 3)), NDArray[np.float64])
    assert_type(system.unreliability(time=100), float)
    assert_type(system.probabilities()["none"], float)
    assert_type(system.importance()["A"].criticality, float)
    assert_type(system.what_if(states={"tank": 1}), gomdd.System)
    assert_type([cut.probability for cut in system.cut_sets(max_order=2)], list[float])
    assert_type(gomdd.compile(gomdd.example()).failure(), float)
    return system.failure()


def mistakes(chart: gomdd.Chart, system: gomdd.System) -> None:
    chart.component("pump", "tank", failur=0.1)  # type: ignore[call-arg]
    chart.or_gate("flow", "a", "b", failure=0.1)  # type: ignore[call-arg]
    chart.k_of_n("vote", "a", "b")  # type: ignore[call-arg]
    system.failure().mean()  # type: ignore[attr-defined]
    gomdd.compile(chart, method="fast")  # type: ignore[call-overload]
