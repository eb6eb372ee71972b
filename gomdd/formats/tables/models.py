"""Tells which kind of model a table holds, and which sheet of a workbook holds one."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

from gomdd.chart import Chart
from gomdd.errors import ModelError, brief, nearest, note
from gomdd.formats import files, sheets
from gomdd.formats.grids import delimited, workbooks
from gomdd.formats.grids.grid import Grid, Row
from gomdd.formats.models import Loadable
from gomdd.formats.tables import charts, functions, reading, writing
from gomdd.formats.tables import header as headers
from gomdd.formats.tables.fields import GO_CHART
from gomdd.formats.tables.header import Header
from gomdd.formats.tables.row_types import row_type
from gomdd.formats.tables.titles import Renaming
from gomdd.systems.function import StructureFunction
from operators import find_type

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".md")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


@dataclass(frozen=True)
class Options:
    """How `load` was asked to read a table."""

    states: int | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None


class _Likeness(IntEnum):
    """How surely a grid holds a model."""

    NONE = 0
    HEADER_ONLY = 1
    OTHER_NAMES = 2
    CERTAIN = 3


def _found(grid: Grid, options: Options) -> tuple[_Likeness, Header | int | None]:
    """The header of a chart, or the number of a truth table's."""
    renaming = Renaming(options.columns)
    chart = headers.find(grid, GO_CHART, renaming)
    if chart and chart.is_plain:
        return _Likeness.CERTAIN, chart
    top = functions.header_row(grid, renaming)
    if top and functions.has_lowest_states(grid, top, renaming):
        return _Likeness.CERTAIN, top
    if chart:
        types = reading.ids_in(chart.cells_of("type", GO_CHART.fields()))
        is_typed = any(row_type(text, find_type) for text in types)
        return (_Likeness.OTHER_NAMES if is_typed else _Likeness.HEADER_ONLY), chart
    return (_Likeness.HEADER_ONLY if top else _Likeness.NONE), top


def _grid(data: bytes, path: Path, options: Options) -> Grid:
    is_workbook = data.startswith(files.WORKBOOK_MARKS)
    if options.sheet is not None and not is_workbook:
        raise ModelError("sheet applies only to a workbook")
    # Many programs export delimited text under the ending .xls.
    if not is_workbook and path.suffix.lower() in (*TEXT_ENDINGS, ".xls"):
        text = files.decode(data, path, options.encoding)
        if text.lstrip().startswith("<") and path.suffix.lower() == ".xls":
            raise ModelError("this is a web page or XML; open it in a spreadsheet and save as XLSX")
        return delimited.read(text, lambda grid: _found(grid, options)[0])
    grids = workbooks.read(data, options.sheet)
    if (wanted := options.sheet) is not None:
        named = [name for name in grids if name.casefold() == str(wanted).casefold()]
        if not named:
            raise ModelError(f"there is no sheet {wanted!r}{nearest(wanted, grids)}")
        return grids[named[0]]
    ranks = {name: _found(grid, options)[0] for name, grid in grids.items()}
    best = [name for name in grids if ranks[name] == max(ranks.values())]
    if len(best) > 1 and ranks[best[0]]:
        raise ModelError(
            f"the sheets {brief(best)} each hold a model; choose with sheet= (--sheet)"
        )
    if others := [n for n in grids if n not in best and ranks[n] > _Likeness.HEADER_ONLY]:
        note(f"{path}: read the sheet {best[0]!r}, and not {brief(others)}; see sheet= (--sheet)")
    return grids[best[0]] if best else Grid({})


def read(data: bytes, path: Path, options: Options) -> Loadable:
    grid = _grid(data, path, options)
    match _found(grid, options)[1]:
        case Header() as header:
            return charts.read(grid, header, path, options.states)
        case int(top):
            return functions.read(grid, top, path, Renaming(options.columns))
    number, widest = max(grid.rows.items(), key=lambda row: len(row[1]), default=(1, ()))
    raise ModelError(
        "no header row: a chart needs the columns 'id' and 'type', and a structure function"
        f" the column 'system'; row {number} has {brief(list(widest))}."
        " Name other titles with columns= (--column)"
    )


def rows_of(model: Loadable) -> list[Row]:
    if isinstance(model, StructureFunction):
        return functions.rows_of(model)
    data = model.to_dict()
    entries = writing.chart_entries(data, GO_CHART)
    entries[0] |= writing.settings_of(data, entries, GO_CHART)
    return writing.rows_of(entries, GO_CHART)


def table_bytes(model: Loadable, path: Path) -> bytes:
    """Reading a table forgives much, so read it back to be sure that nothing changed."""
    rows = rows_of(model)
    is_csv = path.suffix.lower() == ".csv"
    data = sheets.csv_bytes(rows) if is_csv else sheets.xlsx_bytes([("model", rows)], exact=True)
    try:
        with warnings.catch_warnings(action="ignore"):
            changed = _difference(model, read(data, path, Options()))
    except ModelError as error:
        changed = f"this model, which would be misread ({error.problems[0]})"
    if changed:
        raise ModelError(f"a table cannot hold {changed} exactly; save as TOML or JSON")
    return data


def _difference(model: Any, read_back: Any) -> str | None:
    if isinstance(model, StructureFunction) != isinstance(read_back, StructureFunction):
        return "its names"
    if isinstance(model, Chart):
        return writing.difference(model.to_dict(), read_back.to_dict(), GO_CHART)
    return functions.difference(model, read_back)
