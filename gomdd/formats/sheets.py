"""CSV files and XLSX workbooks as grids of cells."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from gomdd.errors import GomddError, LimitError, ModelError, brief, nearest
from gomdd.formats.files import check_size, encode

Row: TypeAlias = Sequence[Any]

MAX_COLUMNS = 2000
_XLSX_ROWS, _XLSX_CELL_LENGTH = 1_048_576, 32_767
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value is lost, which matters only if the cell is needed."""

    cause: str


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, by their number. A cell is trimmed text, or a number."""

    rows: Mapping[int, Row]
    delimiter: str = ","


def _trimmed(rows: Iterable[tuple[int, Sequence[Any]]]) -> dict[int, Row]:
    kept: dict[int, Row] = {}
    for number, row in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise LimitError(f"row {number} has more than {MAX_COLUMNS:,} columns")
        if cells:
            kept[number] = cells
    return kept


def read_csv(text: str, has_header: Callable[[Grid], bool]) -> Grid:
    """The delimiter is the one under which a header row appears."""

    def split(source: str, delimiter: str, strict: bool) -> Grid:
        lines = io.StringIO(source)
        reader = csv.reader(
            lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict
        )
        try:
            rows = [
                [c[1:] if c[:1] == "'" and _FORMULA.match(c) else c for c in row] for row in reader
            ]
        except csv.Error as error:
            if strict and "end of data" not in str(error):
                return split(source, delimiter, False)  # spaces after a closing quote
            raise ModelError(
                f"line {reader.line_num}: not valid CSV ({error}); check the quotes"
            ) from None
        return Grid(_trimmed(enumerate(rows, 1)), delimiter)

    head = "\n".join(text.split("\n", 200)[:200])
    delimiters = sorted(",;\t|", key=head.count, reverse=True)
    found = (delimiter for delimiter in delimiters if has_header(split(head, delimiter, False)))
    return split(text, next(found, delimiters[0]), True)


def read_xlsx(data: bytes, sheet: str | None, has_header: Callable[[Grid], bool]) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            grids = _sheets(data, sheet)
    except GomddError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise ModelError(f"not a readable XLSX workbook ({brief(error)})") from None
    if sheet is not None:
        if sheet not in grids:
            raise ModelError(f"there is no sheet {sheet!r}{nearest(sheet, grids)}")
        return grids[sheet]
    models = [name for name, grid in grids.items() if has_header(grid)]
    if len(models) > 1:
        raise ModelError(
            f"the sheets {brief(models)} each hold a model; choose with sheet= (--sheet)"
        )
    return grids[models[0]] if models else next(iter(grids.values()), Grid({}))


def _sheets(data: bytes, wanted: str | None) -> dict[str, Grid]:
    import openpyxl

    book: Any = openpyxl.load_workbook(io.BytesIO(data))
    stored: Any = None  # the results that the spreadsheet saved for its formulas
    grids = {}
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible" and sheet.title != wanted:
            continue
        # The public iterators would make every empty cell up to the last formatted one.
        values = {}
        for place, cell in sheet._cells.items():
            if cell.data_type == "f":
                stored = stored or openpyxl.load_workbook(io.BytesIO(data), data_only=True)
                cell = stored[sheet.title].cell(*place)
                if cell.value is None and cell.data_type not in ("s", "str"):
                    values[place] = Unreadable(
                        "a formula with no saved result; open and save the workbook"
                    )
            if cell.value is not None:
                values[place] = _cell_value(cell)
        for merged in sheet.merged_cells.ranges:
            if (first := values.get((merged.min_row, merged.min_col))) is not None:
                values |= {
                    (row, merged.min_col): first
                    for row in range(merged.min_row, merged.max_row + 1)
                }
        rows: dict[int, list[Any]] = {}
        for (row, column), value in sorted(values.items()):
            cells = rows.setdefault(row, [])
            cells += [""] * (column - 1 - len(cells)) + [value]
        grids[sheet.title] = Grid(_trimmed(rows.items()))
    return grids


def _cell_value(cell: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the spreadsheet error {cell.value}")
    if isinstance(cell.value, bool):
        return str(cell.value).lower()
    if isinstance(cell.value, str | int | float):
        return cell.value
    return Unreadable(f"the date or time {cell.value}; format the column as text and type it again")


def csv_text(rows: Iterable[Row]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading removes."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [
            "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else _written(cell)
            for cell in row
        ]
        for row in rows
    )
    return out.getvalue()


def csv_bytes(rows: Iterable[Row]) -> bytes:
    text = csv_text(rows)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return encode(text if text.isascii() else "\ufeff" + text)


def _written(cell: Any) -> Any:
    if isinstance(cell, float) and not math.isfinite(cell):
        return None if math.isnan(cell) else "Infinity" if cell > 0 else "-Infinity"
    return float(cell) if isinstance(cell, float) else cell


def xlsx_bytes(sheets: Sequence[tuple[str, Sequence[Row]]], exact: bool = False) -> bytes:
    """With `exact`, a number that needs 17 digits is stored as text, since a cell keeps 16."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book: Any = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        if len(rows) > _XLSX_ROWS:
            raise LimitError(f"a sheet holds at most {_XLSX_ROWS:,} rows; write CSV")
        sheet = book.create_sheet(re.sub(r"[^\w ,()-]", " ", title)[:29].strip() or "Sheet")
        widths: dict[int, int] = {}
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(map(_written, row), 1):
                if isinstance(value, int) and abs(value) > 10**15:
                    value = str(value)
                elif exact and isinstance(value, float) and float(f"{value:.16g}") != value:
                    value = repr(value)
                if isinstance(value, str) and (
                    ILLEGAL_CHARACTERS_RE.search(value) or len(encode(value)) > _XLSX_CELL_LENGTH
                ):
                    raise ModelError(f"a cell of a workbook cannot hold {brief(value)}")
                cell = sheet.cell(number, column, None if value == "" else value)
                if isinstance(value, str) and value:
                    cell.data_type = "s"  # never a formula
                if number == 1:
                    cell.font = Font(bold=True)
                widths[column] = max(widths.get(column, 8), min(len(str(value)) + 2, 40))
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
