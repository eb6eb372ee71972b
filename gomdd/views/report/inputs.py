"""A model's own data as tables."""

import itertools
from typing import Any

from gomdd.analysis.tables import Table
from gomdd.chart import FlatChart
from gomdd.chart.flow import FlatFlow
from gomdd.chart.records import plain
from gomdd.compiler.functions import LoweredFunction
from gomdd.systems.function import StructureFunction
from gomdd.systems.model import parts_of
from gomdd.views.chart_picture import gate_of, is_fault_tree
from gomdd.views.report.draft import MOST_ROWS
from gomdd.views.report.parts import Chapter, Rows
from operators import Operator

_LONGEST_CELL = 2000
_UNDRAWN = ("Points", "Parameters")
_NOT_FACTORS = ("name", "model", "members")


def _in_words(value: Any, outermost: bool = True) -> str:
    if isinstance(value, dict):
        text = "; ".join(f"{key} = {_in_words(item, False)}" for key, item in value.items())
    elif isinstance(value, list):
        text = ", ".join(_in_words(item, False) for item in value)
    elif hasattr(value, "cdf"):
        return "a scipy.stats distribution"
    else:
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    if len(text) > _LONGEST_CELL:
        text = f"{text[:_LONGEST_CELL]} ... (cut short)"
    return text if outermost else f"[{text}]"


def _data(record: object, *apart_from: str) -> str:
    return _in_words({name: data for name, data in plain(record).items() if name not in apart_from})


def kind_of(operator: Operator, in_fault_tree: bool) -> str:
    if in_fault_tree:
        return f"{gate_of(operator)} {'gate' if operator.inputs else 'event'}"
    return f"{operator.type_number or ''} {operator.type_name}".strip()


def data_of(operator: Operator, in_fault_tree: bool) -> str:
    """A gate's fields are those of its GO form, which would mislead the reader of a fault tree."""
    return "" if in_fault_tree and operator.inputs else _data(operator, "id", "label", "inputs")


def _chart_tables(flat: FlatChart) -> list[Table]:
    rows, is_tree = [], is_fault_tree(flat)
    for name, operator in itertools.islice(flat.operators.items(), MOST_ROWS):
        kind = kind_of(operator, is_tree)
        inputs = _in_words(list(operator.inputs))
        rows.append((name, operator.label, kind, inputs, data_of(operator, is_tree)))
    parameters = [(name, _in_words(plain(p.quantity))) for name, p in flat.parameters.items()]
    groups = [
        (group.name, group.model, _in_words(plain(group.members)), _data(group, *_NOT_FACTORS))
        for group in flat.common_causes()
    ]
    dependencies = [
        (name, _in_words(plain(each.members)), each.description())
        for name, each in flat.dependencies.items()
    ]
    points = []
    if isinstance(flat, FlatFlow):
        durations = map(_in_words, plain(flat.header.durations or (0,) * len(flat.points)))
        points = list(zip(itertools.count(1), flat.points, durations))
    cut = [f"The first {MOST_ROWS:,} of {len(flat.operators):,} rows are shown."]
    notes = cut if len(rows) < len(flat.operators) else []
    return [
        Table(
            "Gates and events" if is_tree else "Operators",
            ("id", "label", "type", "inputs", "data"),
            rows,
            notes,
        ),
        Table("Points", ("number", "name", "duration up to it"), points),
        Table("Parameters", ("name", "value"), parameters),
        Table("Common causes", ("name", "model", "members", "data"), groups),
        Table("Dependencies", ("name", "members, in order", "rules"), dependencies),
    ]


def _function_tables(function: StructureFunction) -> list[Table]:
    lowered = parts_of(function).lowered
    assert isinstance(lowered, LoweredFunction)
    rows = [
        (
            part.id,
            part.label,
            _in_words(plain(part.probabilities or ())),
            "" if part.forced is None else part.forced,
        )
        for part in lowered.components
    ]
    form = [(name, _in_words(data)) for name, data in lowered.form.data().items()]
    return [
        Table("Components", ("id", "label", "probabilities, from state 0", "forced"), rows),
        Table("Structure function", ("form", "definition"), form),
    ]


def input_chapter(model: FlatChart | StructureFunction) -> Chapter:
    tables = _chart_tables(model) if isinstance(model, FlatChart) else _function_tables(model)
    shown = [table.head(MOST_ROWS) for table in tables if table.rows]
    parts = [
        Rows(table, marks=[[str(row[0])] for row in table.rows] * (table.title not in _UNDRAWN))
        for table in shown
    ]
    return Chapter("Input data", [*parts], "inputs")
