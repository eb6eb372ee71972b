"""A model's own data as tables."""

import itertools
from typing import Any

from gomdd.analysis.tables import Table
from gomdd.chart import FlatChart
from gomdd.chart.records import plain
from gomdd.formats import Loadable
from gomdd.systems.function import StructureFunction

_LONGEST_CELL = 2000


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


def _chart_tables(flat: FlatChart, most_rows: int) -> list[Table]:
    rows = []
    for name, operator in itertools.islice(flat.operators.items(), most_rows):
        fields = plain(operator)
        kind = f"{operator.type_number or ''} {operator.type_name}".strip()
        inputs = _in_words(fields.pop("inputs", []))
        figures = {field: fields[field] for field in fields if field not in ("id", "label")}
        rows.append((name, operator.label, kind, inputs, _in_words(figures)))
    parameters = [(name, _in_words(plain(p.quantity))) for name, p in flat.parameters.items()]
    groups = [
        (group.name, group.model, _in_words(plain(group.members)), _in_words(plain(group.factors)))
        for group in flat.common_causes()
    ]
    cut = [f"The first {most_rows:,} of {len(flat.operators):,} rows are shown."]
    notes = cut if len(rows) < len(flat.operators) else []
    return [
        Table("Operators", ("id", "label", "type", "inputs", "data"), rows, notes),
        Table("Parameters", ("name", "value"), parameters),
        Table("Common causes", ("name", "model", "members", "factors"), groups),
    ]


def _function_tables(function: StructureFunction) -> list[Table]:
    lowered = function._lowered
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


def input_tables(model: Loadable, most_rows: int) -> list[Table]:
    if isinstance(model, StructureFunction):
        tables = _function_tables(model)
    else:
        tables = _chart_tables(model._flat(), most_rows)
    return [table.head(most_rows) for table in tables if table.rows]
