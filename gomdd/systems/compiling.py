"""The ways from a model to answers."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from gomdd.analysis.numbering import one_or_many
from gomdd.analysis.probability import JointDistribution, check_joint_size, over_times, plain
from gomdd.chart import Chart, FlatChart
from gomdd.chart.plain_data import collector_paused
from gomdd.compiler import CompiledLevels, LoweredChart
from gomdd.compiler.levels import ADVICE, Order
from gomdd.errors import ModelError, brief, naming
from gomdd.mdd import Floats, Limits, probability
from gomdd.systems.function import StructureFunction
from gomdd.systems.system import System


def flat_chart_of(chart: Chart) -> FlatChart:
    if not isinstance(chart, Chart):
        raise ModelError(f"expected a Chart, such as gomdd.load gives, not {brief(chart)}")
    return chart._flat()


def chosen_output(flat: FlatChart, output: str | int | None) -> str:
    if output is not None:
        return str(output)
    if len(flat.outputs) > 1:
        raise ModelError(
            f"the chart has the outputs {brief(flat.outputs)}; choose one with output="
        )
    return flat.outputs[0]


@overload
def compile(
    model: Chart,
    output: str | int | None = None,
    *,
    order: Order = "auto",
    memory_limit: float | str | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> System: ...
@overload
def compile(
    model: StructureFunction,
    output: None = None,
    *,
    order: Order = "auto",
    memory_limit: float | str | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> StructureFunction: ...
def compile(
    model: Chart | StructureFunction,
    output: str | int | None = None,
    *,
    order: Order = "auto",
    memory_limit: float | str | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> System | StructureFunction:
    """Build the diagrams of one signal of a chart, by default its only output.

    `order` is "auto", "flow" or a list of ids. The limits hold for this call and for each later
    query: `memory_limit` in bytes or as "2GB" (by default 4 GB, or half of a smaller machine), and
    `time_limit` in seconds. `progress` forces the progress line on or off.

    A structure function compiles itself when first asked; pass it here to set its order or limits.
    """
    limits = Limits.of(memory_limit, time_limit, progress)
    if isinstance(model, StructureFunction):
        if output is not None:
            raise ModelError("a structure function has no signals to choose from")
        function = StructureFunction(model.name, model._lowered, "auto", limits)
        function._levels = CompiledLevels(model._lowered, order, limits)
        return function
    flat = flat_chart_of(model)
    with naming(model._source), collector_paused():
        name = chosen_output(flat, output)
        lowered = LoweredChart(flat, flat.signal(name))
        return System(lowered, CompiledLevels(lowered, order, limits), name)


def compile_each(
    model: Chart | StructureFunction,
    output: str | int | None,
    time: float | None,
    order: Order,
    memory_limit: float | str | None,
    time_limit: float | None,
) -> Iterator[System | StructureFunction]:
    """One `output` or each, with `time` as the mission time."""
    if time is not None:
        if not isinstance(model, Chart):
            raise ModelError("a structure function takes no time")
        model = copy.copy(model)
        model.mission_time = time
    outputs: Any = model.outputs if isinstance(model, Chart) and output is None else [output]
    for name in outputs:
        yield compile(model, name, order=order, memory_limit=memory_limit, time_limit=time_limit)


def joint(
    chart: Chart,
    signals: Iterable[str | int] | None = None,
    *,
    time: ArrayLike | None = None,
    memory_limit: float | str | None = None,
    time_limit: float | None = None,
) -> JointDistribution:
    """The joint distribution of several signals, by default the chart's outputs."""
    flat = flat_chart_of(chart)
    names = [str(name) for name in one_or_many(flat.outputs if signals is None else signals)]
    if not names:
        raise ModelError("joint needs at least one signal")
    resolved = [flat.signal(name) for name in names]
    lowered = LoweredChart(flat, resolved[0], resolved[1:])
    weights, counts = lowered.weights(), lowered.variables.counts.tolist()
    with Limits.of(memory_limit, time_limit).watch("building the diagrams", ADVICE) as watch:
        wired = lowered.circuit(watch)
        circuit = wired.circuit
        cases: dict[tuple[int, ...], int] = {(): circuit.true}
        # One signal at a time, so that combinations that cannot occur are never extended.
        for signal in (wired.signals[name] for name in resolved):
            check_joint_size(len(cases) * len(signal.values))
            cases = {
                (*values, value): circuit.all((condition, signal.equals(value)))
                for values, condition in cases.items()
                for value in signal.values
            }
            built = zip(
                cases, circuit.build(list(cases.values()), counts, None, watch)[0], strict=True
            )
            diagrams = {values: diagram for values, diagram in built if diagram.root}
            cases = {values: cases[values] for values in diagrams}

        def evaluate(table: Floats) -> Floats:
            return np.array(
                [probability(diagram, table, watch)[0] for diagram in diagrams.values()]
            )

        chances = over_times(weights, weights.times(time), evaluate, watch)
    return JointDistribution(names, dict(zip(cases, map(plain, chances), strict=True)))
