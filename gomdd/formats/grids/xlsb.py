"""Excel's binary workbooks.

calamine gives their values, but an error as a blank, and no formats. Those come from the
records, which [MS-XLSB] defines.
"""

import io
import itertools
import posixpath
import struct
import zipfile
from collections.abc import Iterator

from gomdd.errors import LimitError
from gomdd.formats.grids import grid
from gomdd.formats.grids.grid import MAX_CELLS, Cells, SheetChoice

WORKBOOK = "xl/workbook.bin"

_ROW, _SHARED_TEXT, _TEXT, _FONT, _FORMAT, _STYLE, _SHEET, _MERGED = 0, 7, 19, 43, 44, 47, 156, 176
_CELL_STYLES = 617
_VALUES, _ERRORS = range(2, 12), (3, 11)
_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built in, and so not listed in the file


def sheets(data: bytes, archive: zipfile.ZipFile, is_wanted: SheetChoice) -> dict[str, Cells]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, parts = CalamineWorkbook.from_filelike(io.BytesIO(data)), _parts(archive)
    formats, raised = _number_formats(archive), _raised_texts(archive)
    found: dict[str, Cells] = {}
    for sheet in book.sheets_metadata:
        is_visible = sheet.visible == SheetVisibleEnum.Visible
        if sheet.typ != SheetTypeEnum.WorkSheet or not is_wanted(sheet.name, is_visible):
            continue
        records, merged = _cell_records(archive, parts[sheet.name])
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        cells = found[sheet.name] = {
            (number, column): grid.plain_cell(value)
            for number, row in enumerate(rows, 1)
            for column, value in enumerate(row, 1)
            if value != ""
        }
        for place, (kind, body) in records.items():
            if kind in _ERRORS:
                cells[place] = grid.error_cell("")
            elif kind == _SHARED_TEXT and _whole(body, 8) in raised:
                cells[place] = raised[_whole(body, 8)]
            elif place in cells:
                style = _whole(body, 4, size=3)
                cells[place] = grid.number_cell(cells[place], formats.get(style, "General"))
        for first, last, column, last_column in merged:
            grid.fill_across(cells, first + 1, column + 1, last_column + 1)
            grid.fill_down(cells, first + 1, column + 1, last + 1)
    return found


def _records(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    """Each starts with its kind and its size, in seven bits a byte."""
    stream = io.BytesIO(archive.read(part) if part in archive.namelist() else b"")

    def number() -> int | None:
        total = 0
        for shift in range(0, 28, 7):
            if not (byte := stream.read(1)):
                return None
            total |= (byte[0] & 0x7F) << shift
            if byte[0] < 0x80:
                break
        return total

    while (kind := number()) is not None:
        yield kind, stream.read(number() or 0)


def _whole(body: bytes, at: int, size: int = 4) -> int:
    return int.from_bytes(body[at : at + size], "little")


def _text(body: bytes, at: int) -> tuple[str, int]:
    """The text that starts there, and where it ends."""
    end = at + 4 + 2 * _whole(body, at)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The part that holds each sheet."""
    from defusedxml.ElementTree import fromstring

    links = fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for kind, body in _records(archive, WORKBOOK):
        if kind == _SHEET:
            link, end = _text(body, 8)
            parts[_text(body, end)[0]] = posixpath.join("xl", targets.get(link, "")).lstrip("/")
    return parts


def _cell_records(
    archive: zipfile.ZipFile, part: str
) -> tuple[dict[tuple[int, int], tuple[int, bytes]], list[tuple[int, ...]]]:
    """The record of each cell, and the first and last row and column of each merged range."""
    records, merged, row = {}, [], 0
    for kind, body in _records(archive, part):
        if kind == _ROW:
            row = _whole(body, 0)
        elif kind in _VALUES:
            records[row + 1, _whole(body, 0) + 1] = (kind, body)
        elif kind == _MERGED:
            merged.append(struct.unpack_from("<4I", body))
    height, width = map(max, zip((0, 0), *records, strict=True)) if records else (0, 0)
    if height * width > MAX_CELLS:  # calamine would make them all
        raise LimitError(f"a sheet spans more than {MAX_CELLS:,} cells")
    return records, merged


def _number_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """The number format of each cell style."""
    codes, styles = dict(_PERCENT_FORMATS), list[int]()
    for kind, body in _records(archive, "xl/styles.bin"):
        if kind == _FORMAT:
            codes[_whole(body, 0, size=2)] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # those before are named styles
        elif kind == _STYLE:
            styles.append(_whole(body, 2, size=2))
    return {style: codes[code] for style, code in enumerate(styles) if code in codes}


def _raised_texts(archive: zipfile.ZipFile) -> dict[int, str]:
    """The shared texts that have runs in several fonts, by their number."""
    fonts = (body for kind, body in _records(archive, "xl/styles.bin") if kind == _FONT)
    raised = {font for font, body in enumerate(fonts) if _whole(body, 6, size=2) == 1}
    texts = (body for kind, body in _records(archive, "xl/sharedStrings.bin") if kind == _TEXT)
    found = {}
    for number, body in enumerate(texts):
        if _whole(body, 0, size=1) & 1:
            text, end = _text(body, 1)
            listed = struct.iter_unpack("<2H", body[end + 4 :][: 4 * _whole(body, end)])
            starts = itertools.pairwise([(0, None), *listed, (len(text), None)])
            found[number] = grid.text_cell(
                [(text[start:stop], font in raised) for (start, font), (stop, _) in starts]
            )
    return found
