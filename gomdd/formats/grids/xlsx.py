"""Office Open XML workbooks, transitional or strict."""

import io
import re
import zipfile
from typing import Any

from gomdd.formats.grids import grid
from gomdd.formats.grids.grid import UNCALCULATED, Cells, SheetChoice

_TRANSITIONAL = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b"http://purl.oclc.org/ooxml/drawingml/": b"http://schemas.openxmlformats.org/drawingml/2006/",
    b' conformance="strict"': b"",
    # openpyxl undoes this escape of an underscore by itself, after which a text that reads
    # "_x000D_" cannot be told from a carriage return. It leaves the lower-case spelling alone.
    b"_x005F_": b"_x005f_",
}
_ASKS_FOR_CALCULATION = re.compile(rb"""<(\w+:)?calcPr[^>]*\sfullCalcOnLoad=["'](1|true)""")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def sheets(archive: zipfile.ZipFile, is_wanted: SheetChoice) -> dict[str, Cells]:
    import openpyxl

    data, is_uncalculated = io.BytesIO(), False
    with zipfile.ZipFile(data, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.endswith((".xml", ".rels")):
                for old, new in _TRANSITIONAL.items():
                    part = part.replace(old, new)
            if name.endswith("workbook.xml") and _ASKS_FOR_CALCULATION.search(part):
                is_uncalculated = True
            copy.writestr(name, part)
    book: Any = openpyxl.load_workbook(data, rich_text=True)
    results: Any = None  # those that the spreadsheet saved for its formulas
    found: dict[str, Cells] = {}
    for sheet in book.worksheets:
        if not is_wanted(sheet.title, sheet.sheet_state == "visible"):
            continue
        cells = found[sheet.title] = {}
        # The public iterators would make every empty cell up to the last formatted one.
        for place, cell in sheet._cells.items():
            if cell.data_type == "f":
                results = results or openpyxl.load_workbook(data, data_only=True)
                cells[place] = _result(results[sheet.title].cell(*place), is_uncalculated)
            elif cell.value is not None:
                cells[place] = _value(cell)
        for merged in sheet.merged_cells.ranges:
            grid.fill_down(cells, merged.min_row, merged.min_col, merged.max_row)
            grid.fill_across(cells, merged.min_row, merged.min_col, merged.max_col)
    return found


def _result(cell: Any, is_uncalculated: bool) -> Any:
    """Programs that cannot calculate store 0 or nothing, and ask the spreadsheet to do it."""
    if is_uncalculated and cell.value in (None, 0, "0"):
        return UNCALCULATED
    if cell.value is None:
        return "" if cell.data_type in ("s", "str") else UNCALCULATED
    return _value(cell)


def _value(cell: Any) -> Any:
    if cell.data_type == "e":
        return grid.error_cell(cell.value)
    if isinstance(cell.value, str):
        return grid.text_cell([(_unescaped(cell.value), False)])
    if isinstance(cell.value, list):
        return grid.text_cell([(_unescaped(str(run)), _is_raised(run)) for run in cell.value])
    return grid.number_cell(grid.plain_cell(cell.value), cell.number_format)


def _is_raised(run: Any) -> bool:
    return not isinstance(run, str) and run.font.vertAlign == "superscript"


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
