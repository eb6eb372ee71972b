"""Gives figures the units that stand apart from them: in the header, or in a column of units."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gomdd.errors import brief
from gomdd.formats.grids.grid import Unreadable
from gomdd.formats.tables import cells, words
from gomdd.formats.tables.cells import Names, located
from gomdd.formats.tables.fields import FIRST_FIELDS, Fields, Holds
from gomdd.formats.tables.header import Column
from gomdd.formats.tables.titles import NO_UNIT, UNIT_COLUMN, field_of, unit_in
from gomdd.quantities.parameters import uses_any
from gomdd.quantities.units import HOUR, Unit, parse_unit, time_unit_of

_YEAR = time_unit_of("yr")
_LAWS = ("rate", "mtbf", "mttf", "weibull_scale")
_NEVER_BY_ROW = ("weibull_shape", "constant", "coefficients", "mission_time")


@dataclass
class _Figure:
    row: int
    column: Column
    holds: Holds
    unit: Unit | None
    is_from_row: bool = False
    """Whether a column of units gave it its unit, and not its title."""

    def is_in(self, time: Unit) -> bool:
        return self.unit is not None and bool(self.unit.power) and self.unit.factor(time) == 1

    def unit_for(self, cell: Any) -> Unit | None:
        """The unit in a cell, if it suits. FIT and "per million hours" never suit a repair."""
        unit = unit_in(cells.shown(cell), self.holds) if isinstance(cell, str) else None
        is_too_small = unit and self.column.field == "repair_rate" and unit.factor(_YEAR) < 1
        return None if is_too_small else unit


class Measures:
    """Collects the figures that have no unit of their own, and then gives them theirs."""

    def __init__(self, columns: Sequence[Column], fields: Fields, parameters: Names) -> None:
        self._fields, self._parameters = fields, parameters
        self._unit_cells: dict[Column, dict[int, Any]] = {
            column: {} for column in columns if column.field == UNIT_COLUMN
        }
        self._is_needed = self._unit_cells or any(c.meaning and c.meaning.unit for c in columns)
        self._figures: dict[int, list[_Figure]] = {}

    def add(self, number: int, column: Column, row: Sequence[tuple[Column, Any]]) -> None:
        if self._is_needed and column.meaning:
            holds = field_of(column.field, self._fields).holds
            figure = _Figure(number, column, holds, column.meaning.unit)
            self._figures.setdefault(number, []).append(figure)
            for other, cell in row:
                if other.field == UNIT_COLUMN:
                    self._unit_cells[other][number] = cell

    def apply(self, entries: dict[int, dict[str, Any]], problems: list[str]) -> list[str]:
        """Change the entries' figures, and give the notes that say so."""
        notes = [self._take(column, problems) for column, used in self._unit_cells.items() if used]
        figures = [figure for row in self._figures.values() for figure in row]
        timed = [figure for figure in figures if figure.unit and figure.unit.power]
        stay_bare = False
        if not any("time_unit" in entry for entry in entries.values()):
            stay_bare = all(figure.is_in(HOUR) for figure in timed)
            if _are_in_years(timed, entries):
                stay_bare, entries[timed[0].row]["time_unit"] = True, "yr"
                notes.append("every law is in years, so all times are, unless they name a unit")
                problems += [
                    f"row {f.row}, column {f.column.name!r}: the rates are per year, and this time"
                    " has no unit; give it one, such as h, in the cell or the title"
                    for f in figures
                    if f.holds is Holds.TIME and not f.unit and f.column.field not in FIRST_FIELDS
                ]
        for figure in figures:
            if figure.unit and figure.unit != NO_UNIT and not (stay_bare and figure.unit.power):
                with located(problems, figure.row, figure.column.name):
                    entry, field = entries[figure.row], figure.column.field
                    entry[field] = cells.in_unit(entry[field], figure.unit, self._parameters)
        return notes

    def _take(self, column: Column, problems: list[str]) -> str:
        """Take the units of a column. If no cell suits its row, as with "Unit 1", it is a note."""
        served, misfits = dict[str, None](), dict[int, Any]()
        for number, cell in self._unit_cells[column].items():
            near = self._near(column, self._figures[number])
            fitting = [figure for figure in near if figure.unit_for(cell)]
            fitting = [figure for figure in fitting if not figure.unit] or fitting
            for figure in [f for f in fitting if f.column.at < column.at] or fitting:
                if figure.unit not in (None, figure.unit_for(cell)):
                    problems.append(
                        f"row {number}, column {column.name!r}: {brief(cell)} differs from the"
                        f" unit that {figure.column.name!r} has already"
                    )
                figure.unit, figure.is_from_row = figure.unit_for(cell), True
                served[repr(figure.column.name)] = None
            if not fitting and any(f.holds is not Holds.CHANCE and not f.unit for f in near):
                misfits[number] = cell
        if not served and not _are_unlike_units([*misfits.values()]):
            return f"column {column.title!r} is taken as a note, since it holds no units that suit"
        problems += [
            f"row {number}, column {column.name!r}: {brief(cell)} is no unit that suits the"
            " figures of its row"
            for number, cell in misfits.items()
        ]
        return f"column {column.title!r} gives the units of {', '.join(served)}"

    def _near(self, column: Column, figures: list[_Figure]) -> list[_Figure]:
        """The figures that a column of units may speak of. Of several, each has those before it."""
        if column.meaning and (field := column.meaning.unit_of):
            return [figure for figure in figures if figure.column.field == field]
        if len(self._unit_cells) > 1:
            start = max((c.at for c in self._unit_cells if c.at < column.at), default=-1)
            figures = [figure for figure in figures if start < figure.column.at < column.at]
        return [figure for figure in figures if figure.column.field not in _NEVER_BY_ROW]


def _are_unlike_units(found: list[Any]) -> bool:
    """As "yr" and "h" beside rates are, which to ignore would be wrong. "A" and "D" are plants."""
    texts = [str(cell) for cell in found]
    units = {None if len(text) == 1 and text.isupper() else parse_unit(text) for text in texts}
    return (len(units) > 1 and None not in units) or any(
        isinstance(cell, Unreadable) or words.LIKE_A_RATE.match(str(cell)) for cell in found
    )


def _are_in_years(timed: list[_Figure], entries: dict[int, dict[str, Any]]) -> bool:
    """Whether a column of units puts every law in years. Such files have always meant that."""
    stated = {(figure.row, figure.column.field) for figure in timed if figure.is_from_row}
    if not any(field in (*_LAWS, "parameter_value") for _, field in stated):
        return False
    if not all(figure.is_in(_YEAR) for figure in timed):
        return False
    named = {str(entries[row].get("id")) for row, field in stated if field == "parameter_value"}
    return all(
        (row, field) in stated or (isinstance(figure, str) and uses_any(figure, named))
        for row, entry in entries.items()
        for field, figure in entry.items()
        if field in _LAWS
    )
