"""OpenDocument spreadsheets.

They are read from their XML, since calamine gives an error, and a formula that has no result, as
a blank, and flattens superscripts.
"""

import itertools
import re
import zipfile
from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element

from gomdd.errors import LimitError
from gomdd.formats.grids import grid
from gomdd.formats.grids.grid import MAX_CELLS, UNCALCULATED, Cells, SheetChoice

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_RAISED = re.compile(r"super|[0-9.]*[1-9]")  # a height above the line, in percent


def sheets(archive: zipfile.ZipFile, is_wanted: SheetChoice) -> dict[str, Cells]:
    from defusedxml.ElementTree import fromstring

    root = fromstring(archive.read("content.xml"))
    raised, hidden = set(), set()
    for style in root.iter(f"{_STYLE}style"):
        for part in style:
            if _RAISED.match(part.get(f"{_STYLE}text-position", "")):
                raised.add(style.get(f"{_STYLE}name", ""))
            if part.get(f"{_TABLE}display") == "false":
                hidden.add(style.get(f"{_STYLE}name", ""))
    return {
        name: _cells(table, raised)
        for table in root.iter(f"{_TABLE}table")
        for name in [table.get(f"{_TABLE}name", "")]
        if is_wanted(name, table.get(f"{_TABLE}style-name") not in hidden)
    }


def _cells(table: Element, raised: Collection[str]) -> Cells:
    def count(element: Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    cells: Cells = {}
    top = 1
    for row in table.iter(f"{_TABLE}table-row"):
        left, height = 1, count(row, "rows-repeated")
        for cell in row:
            width = count(cell, "columns-repeated")
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell, raised)) != "":
                down = max(height, count(cell, "rows-spanned"))
                if len(cells) + down * width > MAX_CELLS:
                    raise LimitError(f"a sheet has more than {MAX_CELLS:,} cells")
                places = itertools.product(range(top, top + down), range(left, left + width))
                cells |= dict.fromkeys(places, value)
                grid.fill_across(cells, top, left, left + count(cell, "columns-spanned") - 1)
            left += width
        top += height
    return cells


def _value(cell: Element, raised: Collection[str]) -> Any:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    runs = [run for line in paragraphs for run in (*_runs(line, raised, False), ("\n", False))]
    text, is_formula = grid.text_cell(runs), f"{_TABLE}formula" in cell.attrib
    if cell.get(f"{_CALC}value-type") == "error" or (is_formula and text.startswith(("#", "Err:"))):
        return grid.error_cell(text)
    if is_formula and not paragraphs and cell.get(f"{_OFFICE}value", "0") == "0":
        return "" if kind == "string" else UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        suffix = "%" if kind == "percentage" else re.sub(r"^.*[0-9]\s*", "", text)
        number = float(cell.attrib[f"{_OFFICE}value"])
        return grid.SuffixedNumber(number, suffix) if suffix else number
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", text)
    if kind in ("date", "time"):
        return grid.date_cell(text)
    return text or cell.get(f"{_OFFICE}string-value", "").strip()


def _runs(element: Element, raised: Collection[str], is_up: bool) -> Iterator[tuple[str, bool]]:
    is_up = is_up or element.get(f"{_TEXT}style-name") in raised
    if element.tag in _SPACES:
        yield _SPACES[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), 1000), is_up
    yield element.text or "", is_up
    for child in element:
        yield from _runs(child, raised, is_up)
        yield child.tail or "", is_up
