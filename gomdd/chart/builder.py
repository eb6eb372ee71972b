"""The builder methods that charts and sub-charts share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol, TypeAlias

import numpy as np
from pydantic import ValidationError

from gomdd.chart.event_trees import Alignment, EventTree
from gomdd.chart.records import (
    MAX_OPERATORS,
    CommonCause,
    Instance,
    Parameters,
    Ports,
    explain,
    validated,
)
from gomdd.errors import LimitError, ModelError, brief, nearest
from gomdd.quantities.context import TIME
from operators import TYPES, Operator, basic, contacts, find_type, multiple, values
from operators.fields import Quantity, Record
from operators.flow import FLOW_TYPES, FlowOperator

Id: TypeAlias = str | int
Figure: TypeAlias = float | str | Mapping[str, object]
"""A number, text such as "2 * q" or "120 FIT", or a distribution."""
Inputs: TypeAlias = Id | Iterable[Id]


DECLARATIONS: dict[str, tuple[str, type[Record]]] = {
    "common_causes": ("common cause", CommonCause),
    "event_trees": ("event tree", EventTree),
    "alignments": ("alignment", Alignment),
}
"""The lists of named records in a chart: each with its noun and its record."""


@dataclass
class Body:
    """The contents of a chart or a sub-chart."""

    operators: dict[str, Operator] = field(default_factory=dict)
    parameters: dict[str, Quantity] = field(default_factory=dict)
    common_causes: dict[str, CommonCause] = field(default_factory=dict)
    event_trees: dict[str, EventTree] = field(default_factory=dict)
    alignments: dict[str, Alignment] = field(default_factory=dict)

    def copy(self) -> "Body":
        return Body(**{name: dict(entries) for name, entries in vars(self).items()})


@dataclass(frozen=True)
class Definition:
    """A sub-chart as it was when it was used."""

    ports: Ports
    body: Body

    def signals_of(self, instance: Instance) -> tuple[str, ...]:
        outputs = self.ports.outputs
        if instance.signals:
            return instance.signals
        return (instance.id,) if len(outputs) == 1 else tuple(f"{instance.id}/{o}" for o in outputs)


class Reusable(Protocol):
    name: str
    operator_types: ClassVar[Mapping[str, type[Operator]]]

    def _snapshot(self) -> dict[str, Definition]: ...


def operator_class(
    kind: object, where: str, types: Mapping[str, type[Operator]] = TYPES
) -> type[Operator]:
    is_flow = types is FLOW_TYPES
    if isinstance(kind, type) and issubclass(kind, Operator):
        if issubclass(kind, FlowOperator) == is_flow:
            return kind
    elif found := find_type(kind, types):
        return found
    elif str(kind).strip().lower().replace("-", "").replace("_", "") == Instance.file_type:
        return Instance
    names = [name for name in types if not name.isdigit()]
    listed = (
        f"; the types are {'21 to 40' if is_flow else '1 to 17'}, or by name {', '.join(names)}"
    )
    if is_flow and find_type(kind):
        raise ModelError(f"{where}: type {brief(kind)} belongs to GO, not to GO-FLOW{listed}")
    if not is_flow and find_type(kind, FLOW_TYPES):
        raise ModelError(
            f"{where}: type {brief(kind)} belongs to GO-FLOW, not to GO;"
            ' a GO-FLOW chart has kind = "go_flow" and its points'
        )
    raise ModelError(f"{where}: unknown type {brief(kind)}{nearest(kind, names, 0.7) or listed}")


class BaseBuilder:
    """What the builders of every kind of chart and sub-chart share."""

    operator_types: ClassVar[Mapping[str, type[Operator]]] = TYPES
    """The types that it takes, by name and by number."""

    def __init__(self, worst: int | None) -> None:
        self._body = Body()
        self._definitions: dict[str, Definition] = {}
        self._worst = worst  # a sub-chart learns it only when it is used
        self._edits = 0

    def add(self, kind: int | str | type[Operator], id: Id, *inputs: Inputs, **fields: Any) -> Any:
        """Add an operator of any type, your own included. Several signals come as a tuple."""
        found = operator_class(kind, f"operator {id!r}", self.operator_types)
        names = self._add(found, id, inputs, fields).outputs()
        return names[0] if len(names) == 1 else names

    def parameter(self, name: str, value: Any) -> str:
        """Name a number, an expression or an uncertain number, and return the name."""
        ((name, quantity),) = validated(
            Parameters, {"parameters": {name: value}}
        ).parameters.items()
        if name == TIME:
            raise ModelError(f"a parameter cannot be named {TIME!r}, which is the mission time")
        self._register(self._body.parameters, "parameter", name, quantity)
        return name

    def common_cause(
        self,
        name: str,
        members: Iterable[Id],
        *,
        model: str,
        factors: Sequence[Any],
        split: str | None = None,
        detected_factors: Sequence[Figure] | None = None,
    ) -> None:
        """Let operators fail together, by "beta-factor", "MGL", "alpha-factor" or "phi-factor".

        The members' own failure data, which must be equal, is the total from all causes. The
        factors `split` its "rate", by default where there is a law, or its "probability".
        `detected_factors` take their place for the failures that diagnostics detect.
        """
        data: dict[str, object] = {
            "name": name,
            "members": members,
            "model": model,
            "factors": factors,
        }
        data |= {"split": split, "detected_factors": detected_factors}
        self._declare("common_causes", data, name)

    def use(
        self,
        id: Id,
        subchart: Reusable,
        *inputs: Inputs,
        parameters: Mapping[str, Any] | None = None,
        **fields: Any,
    ) -> Any:
        """Add an independent copy of a sub-chart, whose operators get the ids "id/...".

        Returns its signal, or a tuple if it has several outputs.
        """
        if not hasattr(subchart, "_snapshot"):
            raise ModelError(f"operator {id!r}: expected a SubChart, not {brief(subchart)}")
        if subchart.operator_types is not self.operator_types:
            raise ModelError(
                f"operator {id!r}: a GO chart uses a SubChart, and a GO-FLOW chart a FlowSubChart"
            )
        if subchart is self:  # type: ignore[comparison-overlap]
            raise ModelError(f"sub-chart {subchart.name!r} contains itself")
        definitions = subchart._snapshot()
        for name, definition in definitions.items():
            if self._definitions.get(name, definition) != definition:
                raise ModelError(f"two different sub-charts are named {name!r}")
        fields |= {"chart": subchart.name, "parameters": parameters or {}}
        instance = self._add(Instance, id, inputs, fields)
        self._definitions |= definitions
        assert isinstance(instance, Instance)
        names = definitions[subchart.name].signals_of(instance)
        return names[0] if len(names) == 1 else names

    def _add(
        self, kind: type[Operator], id: object, inputs: tuple[Any, ...], fields: dict[str, Any]
    ) -> Operator:
        fields["id"] = id if type(id) is str else plain_name(id)
        if inputs:
            if "inputs" in fields:
                raise ModelError(f"operator {id!r}: its inputs are given twice")
            fields["inputs"] = inputs if {*map(type, inputs)} == {str} else _flattened(inputs)
        try:
            operator: Operator = kind.__pydantic_validator__.validate_python(fields)
        except ValidationError as error:
            raise ModelError(*explain(error, kind, f"operator {id!r}")) from None
        if self._worst is not None and (problems := operator.problems(self._worst)):
            raise ModelError(*(f"operator {operator.id!r}: {problem}" for problem in problems))
        self._register(self._body.operators, "operator", operator.id, operator)
        return operator

    def _declare(self, section: str, data: Any, name: object) -> None:
        noun, kind = DECLARATIONS[section]
        record: Any = validated(kind, data, f"{noun} {name!r}")
        self._register(getattr(self._body, section), noun, record.name, record)

    def _register(self, known: dict[str, Any], kind: str, name: str, value: object) -> None:
        if name in known:
            raise ModelError(f"{kind} {name!r} is defined twice")
        if len(known) >= MAX_OPERATORS:
            raise LimitError(f"a chart may have at most {MAX_OPERATORS:,} {kind}s")
        known[name] = value
        self._edits += 1


class ChartBuilder(BaseBuilder):
    """Each method adds an operator and returns the name of its signal, to pass on as an input.

    `fields` are those of the chart file, such as `label`, `failure`, `premature` and `rate`.
    An input may name an operator that is added later.
    """

    def component(self, id: Id, signal: Id, **fields: Any) -> str:
        """Type 1: passes the signal unless it has failed."""
        return self._add(basic.Component, id, (signal,), fields).id

    def or_gate(self, id: Id, *inputs: Inputs, **fields: Any) -> str:
        """Type 2: the best input."""
        return self._add(basic.Or, id, inputs, fields).id

    def trigger(self, id: Id, signal: Id, **fields: Any) -> str:
        """Type 3: like a component, and may fire prematurely."""
        return self._add(contacts.Trigger, id, (signal,), fields).id

    def multi_generator(self, id: Id, **fields: Any) -> tuple[str, ...]:
        """Type 4: dependent sources; needs `signals` and `rows`."""
        return self._add(multiple.MultiGenerator, id, (), fields).outputs()

    def generator(self, id: Id, probabilities: Any = None, **fields: Any) -> str:
        """Type 5: a source, with `probabilities` for the values 1..N, or `failure`, or a law."""
        if probabilities is not None:
            fields["probabilities"] = probabilities
        return self._add(basic.Generator, id, (), fields).id

    def normally_open(self, id: Id, signal: Id, control: Id, **fields: Any) -> str:
        """Type 6: passes the signal once the control has come."""
        return self._add(basic.NormallyOpen, id, (signal, control), fields).id

    def normally_closed(self, id: Id, signal: Id, control: Id, **fields: Any) -> str:
        """Type 7: passes the signal if it comes before the control."""
        return self._add(contacts.NormallyClosed, id, (signal, control), fields).id

    def delay(self, id: Id, signal: Id, **fields: Any) -> str:
        """Type 8: adds one of `delays`, drawn by `probabilities`."""
        return self._add(values.Delay, id, (signal,), fields).id

    def function(self, id: Id, signal: Id, control: Id, **fields: Any) -> str:
        """Type 9: adds the one of `increments` listed for the control's lag in `differences`."""
        return self._add(values.Function, id, (signal, control), fields).id

    def and_gate(self, id: Id, *inputs: Inputs, **fields: Any) -> str:
        """Type 10: the worst input."""
        return self._add(basic.And, id, inputs, fields).id

    def k_of_n(self, id: Id, *inputs: Inputs, **fields: Any) -> str:
        """Type 11: meets a level when `k` of its inputs do."""
        return self._add(basic.KOfN, id, inputs, fields).id

    def splitter(self, id: Id, signal: Id, **fields: Any) -> tuple[str, ...]:
        """Type 12: sends the signal to one of `signals`, drawn by `probabilities`."""
        return self._add(multiple.Splitter, id, (signal,), fields).outputs()

    def table(self, id: Id, *inputs: Inputs, **fields: Any) -> tuple[str, ...]:
        """Type 13: looks the inputs up in `rows`, and gives `signals`."""
        return self._add(multiple.Table, id, inputs, fields).outputs()

    def linear(self, id: Id, *inputs: Inputs, **fields: Any) -> str:
        """Type 14: `constant` plus the inputs weighted by `coefficients`, rounded down."""
        return self._add(values.Linear, id, inputs, fields).id

    def value_gate(self, id: Id, signal: Id, **fields: Any) -> str:
        """Type 15: `inside` while the signal is from `low` to `high`, else `outside`."""
        return self._add(values.ValueGate, id, (signal,), fields).id

    def actuated_open(self, id: Id, signal: Id, control: Id, **fields: Any) -> str:
        """Type 16: the earlier of the signal and the control."""
        return self._add(contacts.ActuatedOpen, id, (signal, control), fields).id

    def actuated_closed(self, id: Id, signal: Id, control: Id, **fields: Any) -> str:
        """Type 17: the control, if it comes before the signal."""
        return self._add(contacts.ActuatedClosed, id, (signal, control), fields).id


def plain_name(name: object) -> object:
    """Pydantic reads Python's integers as text, but not numpy's."""
    return name.item() if isinstance(name, np.integer) else name


def _flattened(inputs: tuple[Any, ...]) -> list[Any]:
    flat: list[Any] = []
    for entry in inputs:
        flat.extend(
            entry if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
        )
    return list(map(plain_name, flat))
