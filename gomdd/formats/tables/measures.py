"""Gives figures the units that stand apart from them: in the header, or in a column of units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gomdd.errors import brief
from gomdd.formats.tables import cells
from gomdd.formats.tables.cells import Names, located
from gomdd.formats.tables.fields import Fields, Holds
from gomdd.formats.tables.header import Column
from gomdd.formats.tables.titles import NO_UNIT, UNIT_COLUMN, field_of, unit_in
from gomdd.quantities.parameters import uses_any
from gomdd.quantities.units import HOUR, Unit, time_unit_of

_YEAR = time_unit_of("yr")
_LAWS = ("rate", "mtbf", "mttf", "weibull_scale")
_LONGEST_REPAIR_UNIT = _YEAR.size  # FIT and "per million hours" are never meant for repair


@dataclass
class _Figure:
    row: int
    column: Column
    unit: Unit | None
    """From its title, or from a column of units."""
    stated_by: Column | None = None
    """That column of units."""


class Measures:
    """Collects the figures that have no unit of their own, and then gives them theirs."""

    def __init__(self, columns: Sequence[Column], fields: Fields, parameters: Names) -> None:
        self._fields, self._parameters = fields, parameters
        self._unit_columns = [column for column in columns if column.field == UNIT_COLUMN]
        self._is_needed = bool(self._unit_columns) or any(
            c.meaning and c.meaning.unit for c in columns
        )
        self._figures: dict[int, list[_Figure]] = {}
        self._unit_cells: dict[Column, dict[int, Any]] = {c: {} for c in self._unit_columns}

    def add(self, number: int, column: Column, row: Sequence[tuple[Column, Any]]) -> None:
        if self._is_needed:
            unit = column.meaning.unit if column.meaning else None
            self._figures.setdefault(number, []).append(_Figure(number, column, unit))
            for other, cell in row:
                if other.field == UNIT_COLUMN:
                    self._unit_cells[other][number] = cell

    def apply(self, entries: dict[int, dict[str, Any]], problems: list[str]) -> list[str]:
        """Change the entries' figures, and give the notes that say so."""
        notes = [self._take_units(column, problems) for column in self._unit_columns]
        figures = [figure for row in self._figures.values() for figure in row]
        timed = [figure for figure in figures if figure.unit and figure.unit.power]
        bare: list[_Figure] = []
        if not any("time_unit" in entry for entry in entries.values()):
            if all(_is_in(figure, HOUR) for figure in timed):
                bare = timed
            elif self._are_in_years(figures, entries):
                bare = [figure for figure in timed if _is_in(figure, _YEAR)]
                entries[timed[0].row]["time_unit"] = "yr"
                notes.append("every law is in years, so all times are, unless they name a unit")
        unchanged = set(map(id, bare))
        for figure in figures:
            if figure.unit and figure.unit != NO_UNIT and id(figure) not in unchanged:
                with located(problems, figure.row, figure.column.name):
                    entry, field = entries[figure.row], figure.column.field
                    entry[field] = cells.in_unit(entry[field], figure.unit, self._parameters)
        return [note for note in notes if note]

    def _holds(self, figure: _Figure) -> Holds:
        return field_of(figure.column.field, self._fields).holds

    def _take_units(self, column: Column, problems: list[str]) -> str:
        """A column in which no cell suits its row, as with "Unit 1" or "kW", is a note."""
        found, served, misfits = list[str](), dict[str, None](), list[str]()
        for number, cell in self._unit_cells[column].items():
            figures = self._served(column, cell, self._figures[number])
            for figure, unit in figures:
                served[repr(figure.column.name)] = None
                if figure.unit not in (None, unit):
                    found.append(
                        f"row {number}, column {column.name!r}: {brief(cell)} differs from the"
                        f" unit that {figure.column.name!r} has already"
                    )
                figure.unit, figure.stated_by = unit, column
            needs_unit = any(
                self._holds(f) is not Holds.CHANCE
                and not f.unit
                and f.column.field != "weibull_shape"
                for f in self._near(column, self._figures[number])
            )
            if needs_unit and not figures:
                misfits.append(
                    f"row {number}, column {column.name!r}: {brief(cell)} is no unit that suits"
                    " the figures of its row"
                )
        if not served:
            unread = any(self._unit_cells[column].values())
            return f"taken as a note, since it holds no units: {column.title}" if unread else ""
        problems += found + misfits
        return f"column {column.title!r} gives the units of {', '.join(served)}"

    def _near(self, column: Column, figures: list[_Figure]) -> list[_Figure]:
        """The figures that a column of units may speak of."""
        if column.meaning and (field := column.meaning.unit_of):
            return [figure for figure in figures if figure.column.field == field]
        start = max((c.at for c in self._unit_columns if c.at < column.at), default=-1)
        end = column.at if len(self._unit_columns) > 1 else None
        return [f for f in figures if start < f.column.at and (end is None or f.column.at < end)]

    def _served(
        self, column: Column, cell: Any, figures: list[_Figure]
    ) -> list[tuple[_Figure, Unit]]:
        """The figures of its kind on its left, or else those on its right."""
        if not isinstance(cell, str):
            return []
        fitting = [
            (figure, unit)
            for figure in self._near(column, figures)
            if figure.column.field not in ("weibull_shape", "constant", "coefficients")
            and (unit := unit_in(cells.shown(cell), self._holds(figure)))
            and (figure.column.field != "repair_rate" or unit.size * _LONGEST_REPAIR_UNIT >= 1)
        ]
        untitled = [pair for pair in fitting if not pair[0].unit] or fitting
        return [pair for pair in untitled if pair[0].column.at < column.at] or untitled

    def _are_in_years(self, figures: list[_Figure], entries: dict[int, dict[str, Any]]) -> bool:
        """Whether a column of units puts every law in years. Such files have always meant that."""
        stated = {(f.row, f.column.field) for f in figures if f.stated_by and _is_in(f, _YEAR)}
        if not stated or any(f.unit and f.unit.power and not _is_in(f, _YEAR) for f in figures):
            return False
        in_years = {
            str(entries[row].get("id")) for row, field in stated if field == "parameter_value"
        }
        return all(
            (row, field) in stated or (isinstance(figure, str) and uses_any(figure, in_years))
            for row, entry in entries.items()
            for field, figure in entry.items()
            if field in _LAWS
        )


def _is_in(figure: _Figure, time: Unit) -> bool:
    return figure.unit is not None and bool(figure.unit.power) and figure.unit.factor(time) == 1
