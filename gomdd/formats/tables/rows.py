"""The rows under a header as entries: for each row that defines something, its fields' values."""

import math
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

from gomdd.chart.trade_names import name_key
from gomdd.errors import ModelError, brief, nearest
from gomdd.formats.grids.grid import Grid, SuffixedNumber
from gomdd.formats.tables import cells, words
from gomdd.formats.tables.cells import Names, Numbers, located
from gomdd.formats.tables.fields import Field, Holds, Layout
from gomdd.formats.tables.header import Column, Header
from gomdd.formats.tables.measures import Measures
from gomdd.formats.tables.row_types import FindType, RowType, row_type
from gomdd.formats.tables.titles import UNIT_COLUMN, field_of
from gomdd.quantities.kinds import has_unit
from gomdd.quantities.parameters import unknown_names
from gomdd.quantities.syntax import parse_figure

Entry: TypeAlias = dict[str, Any]
Filled: TypeAlias = list[tuple[Column, Any]]

_MOST_SHOWN = 8


def some(items: Sequence[object]) -> str:
    more = f" and {len(items) - _MOST_SHOWN:,} more" if len(items) > _MOST_SHOWN else ""
    return ", ".join(map(str, items[:_MOST_SHOWN])) + more


class Rows:
    """One reading of a table, with some choice of its columns."""

    def __init__(
        self, grid: Grid, header: Header, columns: Sequence[Column], layout: Layout, find: FindType
    ) -> None:
        self.entries: dict[int, Entry] = {}
        self.settings: Entry = {}
        self.notes: list[str] = []
        """What had to be interpreted."""
        self.has_units = False
        self._layout, self._find, self._fields = layout, find, layout.fields()
        self._problems: list[str] = []
        self._types: dict[str, str] = {}
        columns = sorted(columns, key=lambda c: (c.meaning and c.meaning.place) or 0)
        filled = {
            number: [(c, row[c.at]) for c in columns if c.at < len(row) and row[c.at] != ""]
            for number, row in header.body.items()
        }
        self._signals, self._parameters = self._names(filled)
        filled = self._defining(self._without_blanks(filled))
        pairs = [pair for row in filled.values() for pair in row]
        textual = (Holds.NAME, Holds.SIGNAL, Holds.TEXT)
        self._numbers = Numbers(grid, (x for c, x in pairs if self._field(c).holds not in textual))
        self._measures = Measures(columns, self._fields, self._parameters)
        for number, row in filled.items():
            self._read(number, row)
        if not self._problems:
            self.notes += self._measures.apply(self.entries, self._problems)
            self._gather_settings()
        if self._problems:
            raise ModelError(*self._problems)
        respelt = {
            **self._types,
            **self._signals.respelt,
            **self._parameters.respelt,
            **self._numbers.respelt,
        }
        if respelt:
            self.notes.append("read " + some([f"{old!r} as {new}" for old, new in respelt.items()]))

    def _field(self, column: Column) -> Field:
        if column.field == UNIT_COLUMN:
            return Field(Holds.TEXT, "")
        return field_of(column.field, self._fields)

    def _type(self, cell: Any) -> RowType | None:
        return (
            row_type(cells.id_of(cell), self._find) if isinstance(cell, str | int | float) else None
        )

    def _names(self, filled: dict[int, Filled]) -> tuple[Names, Names]:
        signals, parameters = [], []
        for row in filled.values():
            given = {c.field: cell for c, cell in row if isinstance(cell, str | int | float)}
            signals += [cells.id_of(given[f]) for f in ("id", "from", "to", "node") if f in given]
            if not cells.is_blank(given.get("signals", "")):
                signals += map(cells.id_of, cells.items_of(given["signals"]))
            if "id" in given and self._type(given.get("type")) == RowType("parameter"):
                parameters.append(cells.id_of(given["id"]))
        return Names(signals), Names(parameters)

    def _without_blanks(self, filled: dict[int, Filled]) -> dict[int, Filled]:
        blanks: dict[str, None] = {}

        def is_blank(column: Column, cell: Any) -> bool:
            field = self._field(column)
            if not cells.is_blank(cell, may_be_text=column.field in ("chart_name", "end_state")):
                return False
            if column.field in ("id", "label", "from", "to"):
                return (
                    cells.is_blank(cell, True) and column.field != "label" and cell not in referred
                )
            if field.holds is Holds.SIGNAL and cell in referred:
                return False
            return cell not in self._parameters or not field.is_figure

        referred = {
            cell
            for row in filled.values()
            for column, cell in row
            if column.field == "id"
            and cells.is_blank(cell)
            and any(c.field == "type" and self._type(x) for c, x in row)
        }
        kept = {}
        for number, row in filled.items():
            kept[number] = [(c, cell) for c, cell in row if not is_blank(c, cell)]
            if len(kept[number]) < len(row):
                blanks |= {repr(str(cell)): None for c, cell in row if is_blank(c, cell)}
        if blanks:
            self.notes.append(f"read {some([*blanks])} as blank")
        return kept

    def _defining(self, filled: dict[int, Filled]) -> dict[int, Filled]:
        """Without headings, totals and the like."""
        kept: dict[int, Filled] = {}
        doubtful = {}
        for number, row in filled.items():
            given = {column.field: cell for column, cell in row}
            is_edge = "node" in given or ("from" in given and "to" in given)
            if is_edge or self._type(given.get("type")):
                kept[number] = row
            elif row:
                doubtful[number] = row
        referred = {
            name
            for row in (kept.values() if doubtful else ())
            for column, cell in row
            if self._field(column).holds is Holds.SIGNAL and isinstance(cell, str | int | float)
            for name in self._signals.listed(cell)
        }
        skipped = [
            number
            for number, row in doubtful.items()
            if self._is_remark(row, referred) or self._is_sum(row, kept, number)
        ]
        if skipped:
            rows = some([f"{number} ({brief(filled[number][0][1])})" for number in skipped])
            self.notes.append(f"skipped as headings or totals: row {rows}")
        kept |= {number: doubtful[number] for number in doubtful.keys() - skipped}
        return dict(sorted(kept.items()))

    def _is_remark(self, row: Filled, referred: set[str]) -> bool:
        named = [
            cells.id_of(x) for c, x in row if c.field == "id" and isinstance(x, str | int | float)
        ]
        if referred.intersection(named):
            return False
        texts = [(column, cell) for column, cell in row if isinstance(cell, str)]
        leading = min(row, key=lambda pair: pair[0].at)[1]
        if str(leading).startswith(("#", "//")) and not str(leading).isupper():
            return True
        if any(
            c.field not in self._layout.settings and name_key(x) in words.TOTALS for c, x in texts
        ):
            return not any(c.field == "inputs" and x in self._signals for c, x in texts)
        if all(column.field in ("id", "label") for column, _ in row):
            return True
        if len(row) > 1 or not texts or row[0][0].field in self._layout.settings:
            return False
        column, text = texts[0]
        is_name = text in self._parameters or (text in self._signals and column.field != "from")
        is_first = column.at == 0 and self._field(column).holds is not Holds.SIGNAL
        return (
            (column.field in ("type", "from") or is_first)
            and not is_name
            and not re.fullmatch(r"[-+.0-9][^\s]*( \S{1,3})?", text)
        )

    def _is_sum(self, row: Filled, kept: dict[int, Filled], number: int) -> bool:
        """Whether the row has no name, and holds only the sums of the columns above it."""
        probe = Numbers(Grid({}), ())

        def figure(cell: Any) -> float | None:
            return probe.number(cell, True) if isinstance(cell, str | int | float) else None

        for column, cell in row:
            above = [figure(x) for n in kept if n < number for c, x in kept[n] if c is column]
            total, terms = figure(cell), [term for term in above if term]
            if not self._field(column).is_figure or total is None or len(terms) < 2:
                return False
            if not math.isclose(total, sum(terms), rel_tol=5e-3):
                return False
        return True

    def _read(self, number: int, row: Filled) -> None:
        entry: Entry = {}
        sources: dict[str, Column] = {}
        for column, cell in row:
            if column.field == UNIT_COLUMN:
                continue
            with located(self._problems, number, column.name):
                value = self._value(column, cell)
                if column.field == "inputs":
                    value = entry.get("inputs", []) + value
                elif (other := sources.setdefault(column.field, column)) is not column:
                    raise ModelError(f"gives {column.field} again, after {other.name!r}; keep one")
                entry[column.field] = value
                if self._field(column).is_figure and not self._has_own_unit(cell, value):
                    self._measures.add(number, column, row)
        with located(self._problems, number, "type"):
            self._interpret_type(entry)
        given = {column.field for column, _ in row} - self._layout.settings.keys() - {UNIT_COLUMN}
        if given - {"durations"}:
            is_record = entry.get("type") in self._layout.records
            needed = ("id", "type") if is_record else () if "node" in given else self._layout.keys
            self._problems += [
                f"row {number}, column {field!r}: the cell is empty"
                for field in needed
                if field not in given
            ]
        self.entries[number] = entry

    def _gather_settings(self) -> None:
        for number, entry in list(self.entries.items()):
            for field in [field for field in entry if field in self._layout.settings]:
                if self.settings.setdefault(field, value := entry.pop(field)) != value:
                    problem = f"row {number}, column {field!r}: differs from an earlier row"
                    self._problems.append(problem)
            if not entry:
                del self.entries[number]

    def _interpret_type(self, entry: Entry) -> None:
        if not (kind := self._type(text := entry.get("type"))):
            return
        entry["type"] = meant = kind.name
        if kind.name == "standby":
            entry |= {"type": "dependency", "running": entry.get("running", 1)}
            meant = "dependency, with one member running unless the row says otherwise"
        if kind.k is not None:
            if kind.n != (count := len(entry.get("inputs", ()))):
                raise ModelError(f"{text!r} needs {kind.n} inputs, and the row has {count}")
            if entry.setdefault("k", kind.k) != kind.k:
                raise ModelError(f"{text!r} does not agree with k = {entry['k']}")
            meant = f"k_of_n, of which {kind.k} must work"
        if name_key(meant) != name_key(text):
            self._types[str(text)] = meant

    def _has_own_unit(self, cell: Any, value: Any) -> bool:
        if isinstance(value, float):
            is_share = isinstance(cell, SuffixedNumber) and cell.suffix == "%"
            return is_share or (isinstance(cell, str) and cells.shown(cell).endswith(("%", "‰")))
        is_parameter = self._parameters.__contains__
        found = isinstance(value, str) and has_unit(parse_figure(value, is_parameter))
        self.has_units |= found
        return found

    def _value(self, column: Column, cell: Any) -> Any:
        field = self._field(column)
        if field.holds is Holds.SIGNAL and field.is_list:
            return self._signals.listed(cell)
        if not field.is_list:
            return self._item(field, cell)
        if field.is_figure:
            return [self._item(field, item) for item in cells.figures_of(cell)]
        return [self._item(field, item) for item in cells.items_of(cell)]

    def _item(self, field: Field, cell: Any) -> Any:
        match field.holds:
            case Holds.NAME:
                return cells.id_of(cell)
            case Holds.SIGNAL:
                return self._signals.find(cells.id_of(cell)) or cells.id_of(cell)
            case Holds.TEXT:
                return cells.text_of(cell)
            case Holds.FLAG:
                return cells.flag_of(cell)
            case Holds.WHOLE:
                return self._numbers.whole(cell)
        if field.may_be_flag and str(cell).casefold() in ("true", "false", "yes", "no"):
            return cells.flag_of(cell)
        figure = self._numbers.quantity(cell, self._parameters, field.holds is Holds.CHANCE)
        if isinstance(figure, str):
            self._check_expression(figure)
        return figure

    def _check_expression(self, text: str) -> None:
        """Text in place of a figure, such as "high", is refused here, where its cell is known."""
        for name in unknown_names(text, self._parameters):
            raise ModelError(
                f"{brief(text)} is not a number, and there is no parameter {name!r}"
                + nearest(name, self._parameters, 0.5)
            )
