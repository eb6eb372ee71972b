"""A structure function as a table: a column a component, and then the column "system".

A row gives the system state for one vector. A row whose system cell is p0, p1, ... gives each
component's probability of that state instead, and likewise for "label", "forced" and "name".
"""

import itertools
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from gomdd.errors import LimitError, ModelError
from gomdd.formats import cells
from gomdd.formats.cells import Numbers, is_note, located, note_ignored
from gomdd.formats.files import field_name
from gomdd.formats.sheets import Grid, Row
from gomdd.systems.function import StructureFunction

MAX_ROWS = 1_000_000
_SYSTEM = ("system", "phi", "φ")


def _columns(header: Row) -> list[int]:
    """The components' columns and then the system's. Those on its other side are notes."""
    named = [at for at, cell in enumerate(header) if cell != "" and not is_note(field_name(cell))]
    system = next((at for at in named if field_name(header[at]) in _SYSTEM), None)
    if system is None or len(named) < 2:
        return []
    return [*([at for at in named if at < system] or named[1:]), system]


def header_row(grid: Grid) -> int | None:
    # A title such as "System, Plant A" can look like a header, but no row of states follows it.
    found = None
    for number, row in grid.rows.items():
        if _columns(row):
            found = number
        elif found and any(str(cell).isdigit() or isinstance(cell, float) for cell in row):
            break
    return found


def read(grid: Grid, top: int, path: Path) -> StructureFunction:
    header, columns = grid.rows[top], _columns(grid.rows[top])
    others = (str(cell) for at, cell in enumerate(header) if at not in columns and cell != "")
    note_ignored(path, [title for title in others if not is_note(field_name(title))])
    components: list[dict[str, Any]] = [{"id": cells.id_of(header[at])} for at in columns[:-1]]
    body = {
        number: [row[at] if at < len(row) else "" for at in columns]
        for number, row in grid.rows.items()
        if number > top
    }
    numbers = Numbers(grid, itertools.chain(*body.values()))
    chances: list[dict[int, float]] = [{} for _ in components]
    table: dict[tuple[int, ...], int] = {}
    problems, name, seen = list[str](), "", dict[object, int]()
    for number, (*row, system) in body.items():
        if system == "" and not any(cell != "" for cell in row):
            continue
        kind, vector = field_name(system), []
        state = re.fullmatch(r"p([0-9]{1,4})", kind)
        is_vector = not state and kind not in ("name", "label", "forced")
        for component, own, cell in zip(components, chances, row, strict=True):
            with located(problems, number, component["id"]):
                if is_vector:
                    vector.append(_state(numbers, cell))
                elif cell == "":
                    continue
                elif state:
                    own[int(state[1])] = numbers.required(cell, at_most_one=True)
                elif kind == "name":
                    name = cells.text_of(cell)
                else:
                    component[kind] = (
                        cells.text_of(cell) if kind == "label" else numbers.whole(cell)
                    )
        if is_vector and len(vector) == len(components):
            with located(problems, number, "system"):
                table[tuple(vector)] = _state(numbers, system)
        key = tuple(vector) if is_vector else kind
        if seen.setdefault(key, number) != number and not problems:
            problems.append(f"row {number} repeats the states of row {seen[key]}")
    if problems or not table:
        raise ModelError(*problems or ["the table has no rows of states"])
    for at, (component, own) in enumerate(zip(components, chances, strict=True)):
        if not own:
            component["states"] = 1 + max(vector[at] for vector in table)
        elif sorted(own) != list(range(len(own))):
            raise ModelError(f"column {component['id']!r}: the rows p0, p1, ... leave a state out")
        else:
            component["probabilities"] = [own[state] for state in sorted(own)]
    shape = [
        len(own) or component["states"] for component, own in zip(components, chances, strict=True)
    ]
    return StructureFunction.from_dict(
        {"name": name, "components": components, "table": _filled(table, shape, seen)}
    )


def _state(numbers: Numbers, cell: Any) -> int:
    if not 0 <= (state := numbers.whole(cell)) < 10**6:
        raise ModelError(f"the state {state} is out of range")
    return state


def _filled(table: dict[tuple[int, ...], int], shape: list[int], rows: dict[object, int]) -> Any:
    for vector in table:
        if any(state >= count for state, count in zip(vector, shape, strict=True)):
            raise ModelError(
                f"row {rows[vector]}: a state of {vector} is out of range: it has no probability"
            )
    every = itertools.product(*(range(min(count, len(table) + 1)) for count in shape))
    if (missing := next((vector for vector in every if vector not in table), None)) is not None:
        raise ModelError(f"the table has no row for the states {missing}")
    return np.reshape([table[vector] for vector in sorted(table)], shape)


def rows_of(function: StructureFunction) -> list[Row]:
    data = function.to_dict()
    parts = data["components"]
    counts = [part.get("states") or len(part["probabilities"]) for part in parts]
    if math.prod(counts) > MAX_ROWS:
        raise LimitError(f"its table would have more than {MAX_ROWS:,} rows; save as TOML or JSON")
    rows: list[Row] = [[*(part["id"] for part in parts), "system"]]
    if data["name"] and parts:
        rows.append([data["name"], *[""] * (len(parts) - 1), "name"])
    for field in ("label", "forced"):
        if any(field in part for part in parts):
            rows.append([*(part.get(field, "") for part in parts), field])
    by_state = itertools.zip_longest(
        *(part.get("probabilities", ()) for part in parts), fillvalue=""
    )
    rows += [[*chances, f"p{state}"] for state, chances in enumerate(by_state)]
    free = StructureFunction.from_dict(
        data | {"components": [part | {"forced": None} for part in parts]}
    )
    return rows + [[*vector, free(vector)] for vector in itertools.product(*map(range, counts))]


def difference(function: StructureFunction, read_back: StructureFunction) -> str | None:
    def essentials(model: StructureFunction) -> dict[str, Any]:
        parts = model.to_dict()["components"]
        return {"name": model.name, "components": [part | {"states": None} for part in parts]}

    before, after = essentials(function), essentials(read_back)
    return next((f"the {field}" for field in before if before[field] != after[field]), None)
