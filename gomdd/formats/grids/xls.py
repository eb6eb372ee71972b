"""Excel 97-2003 workbooks."""

import io
import itertools
from typing import Any

from gomdd.formats.grids import grid
from gomdd.formats.grids.grid import UNCALCULATED, Cells, SheetChoice

_SUPERSCRIPT = 1


def sheets(data: bytes, is_wanted: SheetChoice) -> dict[str, Cells]:
    """xlrd reads them, since calamine gives an error cell as blank and flattens superscripts."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    found: dict[str, Cells] = {}
    for sheet in book.sheets():
        if is_wanted(sheet.name, sheet.visibility == 0):
            cells = found[sheet.name] = {
                (row + 1, column + 1): _value(book, sheet, row, column)
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)
            }
            for first, end, column, end_column in sheet.merged_cells:
                grid.fill_across(cells, first + 1, column + 1, end_column)
                grid.fill_down(cells, first + 1, column + 1, end)
    # Programs that cannot calculate store empty text as a formula's result. They also leave out
    # the summary that a spreadsheet writes, whose empty results are real.
    if "SummaryInformation".encode("utf-16-le") not in data:
        for cells in found.values():
            cells |= {place: UNCALCULATED for place, cell in cells.items() if cell is None}
    return {
        name: {place: cell for place, cell in cells.items() if cell is not None}
        for name, cells in found.items()
    }


def _value(book: Any, sheet: Any, row: int, column: int) -> Any:
    """None stands for empty text."""
    import xlrd

    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    if kind == xlrd.XL_CELL_ERROR:
        return grid.error_cell(xlrd.error_text_from_code.get(value, ""))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return grid.plain_cell(bool(value))
    if kind == xlrd.XL_CELL_DATE:
        return grid.date_cell(f"number {value:g}")
    if kind == xlrd.XL_CELL_NUMBER:
        style = book.xf_list[sheet.cell_xf_index(row, column)]
        return grid.number_cell(value, book.format_map[style.format_key].format_str or "General")
    starts = [(0, None), *sheet.rich_text_runlist_map.get((row, column), ()), (len(value), None)]
    runs = [
        (value[start:end], font is not None and book.font_list[font].escapement == _SUPERSCRIPT)
        for (start, font), (end, _) in itertools.pairwise(starts)
    ]
    return grid.text_cell(runs) if value else None
