"""A chart as a table: a row is an operator, a parameter or a common cause, and a column a field."""

import re
from pathlib import Path
from typing import Any

from gomdd.chart import Chart
from gomdd.chart.hints import field_hint, usual_word_hint
from gomdd.errors import ModelError, brief, nearest
from gomdd.formats import cells
from gomdd.formats.cells import Numbers, located
from gomdd.formats.files import field_name
from gomdd.formats.sheets import Grid, Row
from operators import Fallible, find_type

_SETTINGS = ("chart_name", "states", "outputs", "mission_time", "value_names")
_CHANCES = ("failure", "premature", "initial_failure")
_FIGURES = (
    *("rate", "repair_rate", "test_interval", "first_test"),
    *("weibull_shape", "weibull_scale", "parameter_value"),
)
_WHOLE = ("k", "low", "high", "inside", "outside", "states")
_WHOLE_LISTS = ("delays", "differences", "increments")
_FIGURE_LISTS = ("probabilities", "coefficients", "factors")
_ID_LISTS = ("inputs", "signals", "members", "outputs")
_FIELDS = (
    *("id", "type", "label", "inputs", *_CHANCES, *_FIGURES, *_WHOLE[:-1], "graded", "constant"),
    *(*_WHOLE_LISTS, *_FIGURE_LISTS, "signals", "members", "ccf_model", *_SETTINGS),
)
_NOT_IN_TABLES = ("rows", "transition_rates", "weibull", "lifetime", "parameters")
_EVERYDAY_WORDS = (
    "source",
    "date",
    "status",
    "number",
    "numbers",
    "factory",
    "area",
    "site",
    "flow",
    "table",
)
_FIGURE_WORDS = re.compile(r"fail|prob|premat|rate|repair|interval|weibull|lambda|λ")
_STATE_COLUMN = re.compile(r"p_?\(?([0-9]{1,4})\)?")


def header_row(grid: Grid) -> int | None:
    for number, row in grid.rows.items():
        if {"id", "type"} <= {field_name(cell) for cell in row}:
            return number
    return None


def _columns(grid: Grid, top: int, path: Path) -> dict[str, int]:
    """The position of each field. Other columns are notes, unless they look like a mistake."""
    header, found, problems, ignored = grid.rows[top], dict[str, int](), [], []
    body = {number: row for number, row in grid.rows.items() if number > top}
    probe = Numbers(grid, ())
    for at in range(max(map(len, (header, *body.values())))):
        title = header[at] if at < len(header) else ""
        name = field_name(title)
        if state := _STATE_COLUMN.fullmatch(name):
            name = f"p{int(state[1])}"
        if state or name in _FIELDS:
            if found.setdefault(name, at) != at:
                problems.append(f"row {top}: there are two columns {title!r}")
            continue
        filled = {
            number: row[at] for number, row in body.items() if at < len(row) and row[at] != ""
        }
        if not name:
            if filled and at > min(found.values(), default=at):
                number, cell = next(iter(filled.items()))
                problems.append(
                    f"row {number}, column {at + 1}: {brief(cell)} is under no header; name the"
                    f" column, or put quotes round a cell that holds {grid.delimiter!r}"
                )
        elif name in _NOT_IN_TABLES:
            problems.append(
                f"row {top}, column {title!r}: a table has no such field; see the file formats"
            )
        elif not cells.is_note(name):
            figures = (cell for cell in filled.values() if isinstance(cell, str | int | float))
            is_numeric = any(probe.number(cell, True) is not None for cell in figures)
            hint = _mistake_hint(name, is_numeric)
            if hint:
                problems.append(
                    f"row {top}, column {title!r}: unknown field{hint}"
                    " If it is a note, start it with #"
                )
            elif filled:
                ignored.append(f"{title} (which holds numbers)" if is_numeric else str(title))
    if problems:
        raise ModelError(*problems)
    cells.note_ignored(path, ignored)
    return found


def _mistake_hint(column: str, is_numeric: bool) -> str:
    """What to say of a column that seems meant as a field. Nothing, for a column of notes."""
    if is_numeric and (advice := usual_word_hint(column, _FIELDS)):
        return advice
    if column not in _EVERYDAY_WORDS and nearest(column, _FIELDS, 0.72):
        return field_hint(column, _FIELDS)
    if is_numeric and (_FIGURE_WORDS.search(column) or re.fullmatch(r"p.?\d*.?", column)):
        return nearest(column, [*_CHANCES, *_FIGURES, "p0", "p1", "p2", "p3"])
    return ""


def _value(field: str, cell: Any, numbers: Numbers, known: set[str]) -> Any:
    if field in _CHANCES or _STATE_COLUMN.fullmatch(field):
        return numbers.quantity(cell, at_most_one=True)
    if field in (*_FIGURES, "constant"):
        return numbers.quantity(cell)
    if field == "mission_time":
        return numbers.required(cell)
    if field in _WHOLE:
        return numbers.whole(cell)
    if field in _WHOLE_LISTS:
        return [numbers.whole(item) for item in cells.items_of(cell)]
    if field in _FIGURE_LISTS:
        return [numbers.quantity(item, field != "coefficients") for item in cells.items_of(cell)]
    if field in _ID_LISTS:
        return cells.ids_of(cell, known)
    if field == "value_names":
        pairs = [re.fullmatch(r"([0-9]+)\s*=\s*(.*)", item) for item in cells.items_of(cell)]
        return {pair[1]: pair[2] for pair in pairs if pair} if all(pairs) else cells.items_of(cell)
    if field == "graded":
        return cells.flag_of(cell)
    return cells.id_of(cell) if field in ("id", "type") else cells.text_of(cell)


def _entries(grid: Grid, top: int, columns: dict[str, int]) -> dict[int, dict[str, Any]]:
    raw = {
        number: {field: row[at] for field, at in columns.items() if at < len(row) and row[at] != ""}
        for number, row in grid.rows.items()
        if number > top and row != grid.rows[top]
    }
    textual = ("id", "type", "label", *_ID_LISTS)
    numbers = Numbers(grid, (c for row in raw.values() for f, c in row.items() if f not in textual))
    problems: list[str] = []
    known: set[str] = set()
    for row in raw.values():
        with located([], 0, ""):  # the pass below reports it
            known.update([cells.id_of(row.get("id", "")), *cells.ids_of(row.get("signals", ""))])
    parameters = {
        cells.id_of(row["id"])
        for row in raw.values()
        if field_name(row.get("type")) == "parameter" and isinstance(row.get("id"), str)
    }
    entries: dict[int, dict[str, Any]] = {number: {} for number, row in raw.items() if row}
    for number, entry in entries.items():
        for field, cell in raw[number].items():
            with located(problems, number, field):
                entry[field] = _value(field, cell, numbers, known)
                if field in (*_CHANCES, *_FIGURES) or _STATE_COLUMN.fullmatch(field):
                    cells.check_expression(entry[field], parameters)
        if raw[number].keys() - _SETTINGS:
            missing = (field for field in ("id", "type") if field not in raw[number])
            problems += [f"row {number}, column {field!r}: the cell is empty" for field in missing]
    if problems:
        raise ModelError(*problems)
    return entries


def _operator(entry: dict[str, Any], worst: int) -> dict[str, Any]:
    listed = {
        int(field[1:]): entry.pop(field) for field in list(entry) if _STATE_COLUMN.fullmatch(field)
    }
    if 0 in listed and entry.setdefault("premature", listed[0]) != listed.pop(0):
        raise ModelError("p0 and premature are the same thing, but differ")
    if listed and "probabilities" in entry:
        raise ModelError("has both probabilities and columns p1, p2, ...; give only one")
    kind = find_type(entry["type"])
    if listed:
        may_skip = kind is not None and issubclass(kind, Fallible)
        full = worst if may_skip and (entry.get("graded") or kind is find_type(5)) else 1 + may_skip
        in_a_row = sorted(listed) == list(range(1, max(len(listed), full) + 1))
        entry["probabilities"] = [listed[state] for state in sorted(listed)] if in_a_row else listed
    if entry.get("graded") is False:
        del entry["graded"]
    if weibull := {
        f: entry.pop(f"weibull_{f}") for f in ("shape", "scale") if f"weibull_{f}" in entry
    }:
        entry["weibull"] = weibull
    return entry


def read(grid: Grid, top: int, path: Path, states: int | None) -> Chart:
    columns = _columns(grid, top, path)
    entries, problems = _entries(grid, top, columns), list[str]()
    settings: dict[str, Any] = {}
    for number, entry in entries.items():
        for field in _SETTINGS:
            if field in entry and settings.setdefault(field, value := entry.pop(field)) != value:
                problems.append(f"row {number}, column {field!r}: differs from an earlier row")
    highest = max((int(name[1:]) for name in columns if _STATE_COLUMN.fullmatch(name)), default=2)
    settings["states"] = settings.get("states", max(highest, 2)) if states is None else states
    data = {field.removeprefix("chart_"): value for field, value in settings.items()}
    data |= {"parameters": {}, "operators": [], "common_causes": []}
    places = {}
    for number, entry in ((number, entry) for number, entry in entries.items() if entry):
        name, kind = entry["id"], field_name(entry["type"])
        noun = kind.replace("_", " ") if kind in ("parameter", "common_cause") else "operator"
        places[f"{noun} {name!r}"] = number
        fields = {field: entry[field] for field in entry if field not in ("id", "type", "label")}
        try:
            if kind == "parameter":
                if set(fields) != {"parameter_value"} or name in data["parameters"]:
                    raise ModelError(
                        "needs one row, with its figure in the column parameter_value alone"
                    )
                data["parameters"][name] = fields["parameter_value"]
            elif kind == "common_cause":
                data["common_causes"].append(
                    {"name": name} | {f.removeprefix("ccf_"): v for f, v in fields.items()}
                )
            else:
                data["operators"].append(_operator(entry, data["states"]))
        except ModelError as error:
            problems.append(f"{noun} {name!r}: {error}")
    try:
        if problems:
            raise ModelError(*problems)
        return Chart.from_dict(data)
    except ModelError as error:
        raise ModelError(*(_with_row(problem, places) for problem in error.problems)) from None


def _with_row(problem: str, places: dict[str, int]) -> str:
    subject = re.match(r"""[a-z ]+ ('.*?'|".*?")(?=[: ])""", problem)
    return f"row {places[subject[0]]}, {problem}" if subject and subject[0] in places else problem


def rows_of(chart: Chart) -> list[Row]:
    """What has no column is refused. The caller checks that the rest reads back unchanged."""
    data = chart.to_dict()
    if "subcharts" in data:
        raise ModelError("a table cannot hold sub-charts; save as TOML or JSON")
    entries = [_flat(dict(operator)) for operator in data["operators"]]
    entries += [
        {"id": name, "type": "parameter", "parameter_value": value}
        for name, value in data.get("parameters", {}).items()
    ]
    for group in data.get("common_causes", ()):
        entries.append(
            {
                "id": group.pop("name"),
                "type": "common_cause",
                "ccf_model": group.pop("model"),
                **group,
            }
        )
    used = {field for entry in entries for field in entry}
    by_state = sorted((f for f in used if _STATE_COLUMN.fullmatch(f)), key=lambda f: int(f[1:]))
    names = [f"{value}={name}" for value, name in data.get("value_names", {}).items()]
    settings = {"chart_name": data["name"], "outputs": data.get("outputs"), "value_names": names}
    entries[0] |= {field: value for field, value in settings.items() if value}
    entries[0] |= {"mission_time": data["mission_time"]} if "mission_time" in data else {}
    if data["states"] != max([2, *(int(field[1:]) for field in by_state)]):
        entries[0]["states"] = data["states"]
    used.update(entries[0], ("label", "inputs"))
    header = [*_FIELDS[:4], *by_state, *(field for field in _FIELDS[4:] if field in used)]
    return [header, *([_cell(entry.get(field, "")) for field in header] for entry in entries)]


def _flat(operator: dict[str, Any]) -> dict[str, Any]:
    operator |= {f"weibull_{field}": value for field, value in operator.pop("weibull", {}).items()}
    if unfit := [field for field in operator if field not in _FIELDS[: -len(_SETTINGS)]]:
        raise ModelError(
            f"operator {operator['id']!r}: a table cannot hold {unfit[0]}; save as TOML or JSON"
        )
    if "probabilities" in operator and issubclass(find_type(operator["type"]) or object, Fallible):
        listed = operator.pop("probabilities")
        pairs = listed.items() if isinstance(listed, dict) else enumerate(listed, 1)
        operator |= {f"p{state}": chance for state, chance in pairs}
        operator |= {"p0": operator.pop("premature")} if "premature" in operator else {}
    return operator


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(str(cells.quantity_cell(item)) for item in value)
    return str(value).lower() if isinstance(value, bool) else cells.quantity_cell(value)


def difference(chart: Chart, read_back: Chart) -> str | None:
    """The first thing that did not survive a table."""
    before, after = chart.to_dict(), read_back.to_dict()
    for old, new in zip(before.pop("operators"), after.pop("operators"), strict=False):
        old, new = _flat(old), _flat(new)
        if changed := [field for field in old | new if old.get(field) != new.get(field)]:
            return f"the {changed[0]} of operator {old['id']!r}"
    return next(
        (f"the chart's {field}" for field in before if before[field] != after.get(field)), None
    )
