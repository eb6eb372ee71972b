"""A GO chart as a schematic."""

from collections.abc import Sequence

from gomdd.chart import FlatChart
from gomdd.views.schematic import Schematic, Symbol, Wire
from operators import Operator

_LEGEND = "Symbols show type and id. Dashed: a control input. Bold: an output."


def _symbol(flat: FlatChart, operator: Operator) -> Symbol:
    name = operator.id
    remarks = [f"k = {k}"] if (k := getattr(operator, "k", None)) else []
    remarks += [f"[{flat.events[name].group.name}]"] if name in flat.events else []
    wires = [
        Wire(
            flat.producers[signal],
            "" if signal == flat.producers[signal] else signal,
            operator.has_control and port == 1,
        )
        for port, signal in enumerate(operator.inputs)
    ]
    kind = str(operator.type_number or operator.type_name)
    return Symbol(name, kind, operator.label, wires, remarks, flat.scopes.get(name, ""))


def chart_schematic(flat: FlatChart, signals: Sequence[str]) -> Schematic:
    """`signals` are marked as the outputs."""
    symbols = {name: _symbol(flat, operator) for name, operator in flat.operators.items()}
    outputs = [flat.producers[flat.signal(name)] for name in signals]
    return Schematic(flat.header.name, _LEGEND, symbols, outputs)
