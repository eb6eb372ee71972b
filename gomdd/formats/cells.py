"""Reads numbers, ids and lists from cells as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection, Container, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from gomdd.errors import ModelError, brief, nearest, note
from gomdd.formats.files import field_name, plain_id
from gomdd.formats.sheets import Grid, Unreadable
from gomdd.quantities.context import TIME
from gomdd.quantities.syntax import names_in, parse

_NUMBER = re.compile(r"([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?) ?(%?)")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<by>[ ,.'])[0-9]{3}(?:(?P=by)[0-9]{3})*(?:(?!(?P=by))[.,][0-9]+)?"
)
_DISTRIBUTION = re.compile(r"(\w+)\s*\((\s*\w[\w ]*=[^=].*)\)", re.DOTALL)
_YES, _NO = ("true", "yes", "y", "x", "1", "1.0"), ("false", "no", "n", "0", "0.0")
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")


def is_note(column: str) -> bool:
    return column in _NOTES or column.startswith("#")


def note_ignored(path: Path, columns: list[str]) -> None:
    if columns:
        note(f"{path}: taken as notes and not read: {', '.join(columns)}")


def text_of(cell: Any) -> str:
    if isinstance(cell, Unreadable):
        raise ModelError(f"the cell holds {cell.cause}")
    return str(plain_id(cell))


def id_of(cell: Any) -> str:
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text_of(cell))


def flag_of(cell: Any) -> bool:
    word = text_of(cell).casefold()
    if word not in _YES + _NO:
        raise ModelError(f"expected true or false, not {brief(cell)}")
    return word in _YES


def items_of(cell: Any) -> list[str]:
    return [item.strip() for item in re.split(r"[;；\n]", text_of(cell)) if item.strip()]


def ids_of(cell: Any, known: Container[str] = ()) -> list[str]:
    """Semicolons separate ids. So do commas or spaces, where only that gives known ids."""
    found = []
    for item in items_of(cell):
        readings = ([item], re.split(r"\s*[,，、|]\s*", item), item.split())
        splits = ([id_of(part) for part in parts] for parts in readings)
        found += next((ids for ids in splits if all(name in known for name in ids)), [id_of(item)])
    return found


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


class Numbers:
    """Knows from a grid's unambiguous cells whether it writes decimals with a point or a comma."""

    def __init__(self, grid: Grid, cells: Iterable[Any]) -> None:
        matches = (_NUMBER.fullmatch(_normal(cell)) for cell in cells if isinstance(cell, str))
        clear = [match[1] for match in matches if match and not _THOUSANDS.fullmatch(match[1])]
        self._marks = {mark for text in clear for mark in ".," if mark in text}
        if not self._marks and grid.delimiter != ";":
            self._marks = {"."}

    def number(self, cell: Any, at_most_one: bool = False) -> float | None:
        """None if the cell is not a number at all."""
        if isinstance(cell, int | float):
            return float(str(cell))
        text = _normal(text_of(cell))
        if match := _NUMBER.fullmatch(text):
            digits, percent = match.groups()
            if _THOUSANDS.fullmatch(digits) and not at_most_one and self._marks != {digits[-4]}:
                whole, decimal = digits[:-4] + digits[-3:], digits.replace(",", ".") + "0"
                raise ModelError(f"{text!r} is ambiguous; write {whole} or {decimal}")
            return float(Decimal(digits.replace(",", ".")).scaleb(-2 if percent else 0))
        if match := _GROUPED.fullmatch(text):
            return float(text.replace(match["by"], "").replace(",", "."))
        return None

    def required(self, cell: Any, at_most_one: bool = False) -> float:
        if (number := self.number(cell, at_most_one)) is None:
            raise ModelError(f"expected a number, not {brief(cell)}")
        return number

    def whole(self, cell: Any) -> int:
        if not (number := self.required(cell)).is_integer():
            raise ModelError(f"expected a whole number, not {brief(cell)}")
        return int(number)

    def quantity(self, cell: Any, at_most_one: bool = False) -> Any:
        """A number, an uncertain number such as "beta(alpha=1; beta=99)", or an expression."""
        if (number := self.number(cell, at_most_one)) is not None:
            return number
        text = text_of(cell)
        if not (match := _DISTRIBUTION.fullmatch(text)):
            return text
        pairs = [part.partition("=") for part in re.split(r"[;,]\s*(?=[^\W\d])", match[2])]
        fields = {field_name(name): self.required(value.strip()) for name, _, value in pairs}
        if len(fields) < len(pairs):
            raise ModelError(f"{brief(text)} gives a field twice")
        return {"distribution": field_name(match[1]), **fields}


def check_expression(quantity: Any, parameters: Collection[str]) -> None:
    """Text in place of a figure, such as "n/a", is refused here, where its cell is known."""
    if not isinstance(quantity, str) or quantity in parameters:
        return
    for name in names_in(parse(quantity)):
        if name != TIME and name not in parameters:
            raise ModelError(
                f"{brief(quantity)} is not a number, and there is no parameter {name!r}"
                + nearest(name, parameters, 0.5)
            )


def quantity_cell(quantity: Any) -> Any:
    if not isinstance(quantity, dict):
        return quantity
    fields = (f"{name}={value!r}" for name, value in quantity.items() if name != "distribution")
    return f"{quantity['distribution']}({'; '.join(fields)})"


@contextmanager
def located(problems: list[str], row: int, column: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        problems.append(f"row {row}, column {column!r}: {error}")
