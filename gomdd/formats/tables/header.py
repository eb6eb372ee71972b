"""Finds a table's header, and decides for each column whether it is a field, a note or a slip."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gomdd.chart.hints import field_hint
from gomdd.chart.trade_names import name_key
from gomdd.errors import ModelError, brief, nearest
from gomdd.formats.files import field_name
from gomdd.formats.grids.grid import MAX_COLUMNS, Grid, Row, Unreadable, unit_named_in
from gomdd.formats.tables import cells, titles, words
from gomdd.formats.tables.fields import (
    FIRST_FIELDS,
    NOT_IN_TABLES,
    RECORDS,
    STATE_COLUMN,
    Fields,
    Holds,
    Layout,
)
from gomdd.formats.tables.titles import UNIT_COLUMN, Meaning, Renaming
from gomdd.quantities.units import parse_unit

_ROWS_SEARCHED = 200
_DEPENDENCY = {name: RECORDS["dependency"][name] for name in ("start_failure", "crews", "dormancy")}
_MISSPELT, _SLIP = 0.72, 0.85  # how like a field's name a title is
_FIGURE = re.compile(r"(?!1$|1\s*/|1\s+per|1[eE]|10\s*[*^⁻¹²³⁴-⁹])[0-9.]")  # "1 yr", but not "1/yr"
# A column of numbers under such a title has never been skipped. To add to this would refuse files.
_FIGURE_TITLE = re.compile(
    r"""fail|prob|premat|rate|repair|interval|weibull|lambda|λ|^p.?\d*.?$|mttr|mdt|mt[bt]f
    |(down|restoration).?time|^(mu|μ|fit)(?![a-z])|test.?period|proof.?test|^pfd|^q$|unavailab
    |unreliab|^(reliability|availability|可靠度)|修复时间|维修时间|故障间隔|修复率|失效率|故障率
    |测试间隔|试验间隔|失效概率|故障概率""",
    re.VERBOSE,
)


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    title: str
    meaning: Meaning | None = None
    """None for a column of notes, and for one that has a `problem`."""
    problem: str = ""
    is_plain: bool = False
    """Whether the field's own name heads it, or the user has named it."""
    may_be_note: bool = False
    """Whether the first release would have skipped it, so that its meaning may be by chance."""
    holds_numbers: bool = False

    @cached_property
    def field(self) -> str:
        return self.meaning.field if self.meaning else ""

    @property
    def name(self) -> str:
        """As messages call it."""
        return self.field if self.meaning and not self.meaning.preference else self.title


@dataclass(frozen=True)
class Header:
    top: int
    titles: Row
    """With the line under them, if the header has two."""
    body: Mapping[int, Row]
    is_plain: bool
    """Whether the layout's keys head their columns under their own names."""
    renaming: Renaming
    unused_units: Sequence[str] = ()
    """Named above the header, over no column that they suit."""

    def cells_under(self, at: int) -> dict[int, Any]:
        return {n: row[at] for n, row in self.body.items() if at < len(row) and row[at] != ""}

    def meanings(self, at: int, fields: Fields) -> list[Meaning]:
        if (given := self.renaming.title(self.titles[at])) is None:
            return titles.meanings(self.titles[at], fields)
        return [replace(meaning, preference=-1) for meaning in titles.meanings(given, fields)[:1]]

    def cells_of(self, field: str, fields: Fields) -> Iterator[Any]:
        """The cells of each column that may hold this field."""
        for at in range(len(self.titles)):
            if any(meaning.field == field for meaning in self.meanings(at, fields)):
                yield from self.cells_under(at).values()


def find(grid: Grid, layout: Layout, renaming: Renaming) -> Header | None:
    """The first row that has the layout's keys, or else the likeliest under other names."""
    keys, fields = set(layout.keys), layout.fields()

    def named(row: Row) -> list[set[str]]:
        given = (renaming.title(cell) or cell for cell in row if isinstance(cell, str))
        return [
            {m.field for m in found} for cell in given if (found := titles.meanings(cell, fields))
        ]

    worded = ((n, row) for n, row in grid.rows.items() if layout.keys[1] in str(row).casefold())
    plain = (n for n, row in worded if keys <= {field_name(cell) for cell in row})
    if not (top := next(plain, None)):
        head = itertools.islice(grid.rows.items(), _ROWS_SEARCHED)
        rows = {n: named(row) for n, row in head if len(row) > 1}
        fitting = [n for n, found in rows.items() if keys <= set().union(*found)]
        if not (top := max(fitting, key=lambda n: len(rows[n]), default=None)):
            return None
    first = grid.rows[top]
    body = {n: row for n, row in grid.rows.items() if n > top and row != first}
    second = next(iter(body), 0)
    if joined := _with_second_line(first, body.get(second, ()), layout, renaming):
        body = {n: row for n, row in body.items() if row != grid.rows[second]}
    is_plain = keys <= {field_name(cell) for cell in first}
    above = [row for number, row in grid.rows.items() if number < top]
    with_units, unused = _with_units_above(joined or first, first, above, fields)
    return Header(top, with_units, body, is_plain, renaming, unused)


def _with_units_above(
    own: Row, first: Row, above: list[Row], fields: Fields
) -> tuple[Row, list[str]]:
    """The titles with the units that stand over them, and those up there that serve no column."""
    found, lines = (
        list(own),
        [*above[-_ROWS_SEARCHED:], [a if a != b else "" for a, b in zip(first, own, strict=False)]],
    )
    stated = {
        (line, at): unit
        for line, row in enumerate(lines)
        for at, cell in enumerate(row)
        if isinstance(cell, str) and (unit := unit_named_in(cells.shown(cell)))
    }
    unused = dict.fromkeys(stated.values())
    for (line, at), unit in stated.items():
        if line >= len(lines) - 2 and at < len(found) and isinstance(found[at], str):
            before = titles.meanings(found[at], fields)[:1]
            after = titles.meanings(title := f"{cells.shown(found[at])} ({unit})", fields)[:1]
            if before and (before[0].unit or (after and after[0].unit)):
                found[at] = found[at] if before[0].unit else title
                unused.pop(unit, None)
    return found, [unit for unit in unused if (size := parse_unit(unit)) and size.size != 1]


def _with_second_line(first: Row, second: Row, layout: Layout, renaming: Renaming) -> Row | None:
    """The titles with the units, or the more exact titles, that the next row holds, if it does."""
    fields, joined, is_header = layout.fields(), [], False
    for upper, lower in itertools.zip_longest(first, second, fillvalue=""):
        if not isinstance(lower, str):
            if lower != 1:  # the unit of a probability
                return None
            lower = ""
        text = cells.shown(lower).strip("()[]")
        meanings = titles.meanings(renaming.title(upper) or upper, fields)
        field = meanings[0].field if meanings else None
        if lower == upper or cells.is_blank(text) or name_key(text) in words.UNIT:
            joined.append(upper)
        elif field in layout.keys or field in layout.settings.keys() - {"mission_time"}:
            return None
        elif field and not titles.field_of(field, fields).is_figure:
            if field in ("id", "node", "inputs") and text == lower:  # and so not in brackets
                return None
            joined.append(upper)
        elif field and _FIGURE.match(text):
            return None
        elif parse_unit(text) or titles.unit_in(text, Holds.CHANCE):
            is_header |= field is not None and text != "1"
            joined.append(f"{cells.shown(upper)} ({text})" if field else upper)
        elif any(meaning.field != field for meaning in titles.meanings(lower, fields)):
            is_header = True
            joined.append(lower)
        else:
            joined.append(f"{cells.shown(upper)} ({text})" if field else upper)
    return joined if is_header else None


def columns(
    header: Header, grid: Grid, fields: Fields, fit: Callable[[str, list[Any]], int]
) -> list[Column]:
    """`fit` counts how many of some cells suit a field, to choose among columns that claim it."""
    header.renaming.check(header.titles)
    width = len(header.titles)
    claims = {at: header.meanings(at, fields) for at in range(width)}
    chosen = _chosen(claims, fields, lambda f, at: fit(f, [*header.cells_under(at).values()]))
    found = []
    for at in range(max(map(len, (header.titles, *header.body.values())))):
        title, filled = header.titles[at] if at < width else "", header.cells_under(at)
        if isinstance(title, Unreadable) and any(map(cells.number_in, filled.values())):
            raise ModelError(f"row {header.top}, column {at + 1}: the title is {title.cause}")
        if field_name(title):
            column = _column(header, at, chosen.get(at), bool(claims[at]), fields)
            found.append(column if column.meaning else _by_its_cells(column, header, fields))
        elif filled and at > min(chosen, default=at):
            number, cell = next(iter(filled.items()))
            raise ModelError(
                f"row {number}, column {at + 1}: {brief(cell)} is under no header; name the"
                f" column, or in a text file put quotes round a cell that holds {grid.delimiter!r}"
            )
    plain = [c for c in found if c.meaning and not c.meaning.preference and not c.may_be_note]
    plain = [column for column in plain if column.field != "inputs"]  # which may fill several
    for _, same in itertools.groupby(sorted(plain, key=lambda c: c.field), key=lambda c: c.field):
        if twin := next(itertools.islice(same, 1, None), None):
            raise ModelError(f"row {header.top}: there are two columns {twin.title!r}")
    return found


def _chosen(
    claims: Mapping[int, list[Meaning]], fields: Fields, fit: Callable[[str, int], int]
) -> dict[int, Meaning]:
    """A figure, the units or the inputs may fill several columns. Any other field gets one."""
    chosen: dict[int, Meaning] = {}
    claimed = {meaning.field for meanings in claims.values() for meaning in meanings}
    for field in sorted(claimed, key=lambda name: (name not in ("id", "start_failure"), name)):
        rivals = {
            at: m for at in claims if at not in chosen for m in claims[at] if m.field == field
        }
        if field == "inputs":
            rivals = _input_columns(rivals)
        elif (
            len(rivals) > 1
            and field != UNIT_COLUMN
            and not titles.field_of(field, fields).is_figure
        ):
            is_given = any(meaning.preference < 0 for meaning in rivals.values())
            score = {
                at: (0 if is_given else -fit(field, at), m.preference) for at, m in rivals.items()
            }
            best = [at for at in rivals if score[at] == min(score.values())]
            # Two under the field's own name are kept, to be refused.
            rivals = {at: rivals[at] for at in (best[:1] if rivals[best[0]].preference else best)}
        chosen |= rivals
    return chosen


def _input_columns(rivals: dict[int, Meaning]) -> dict[int, Meaning]:
    """Numbered columns join those of the likeliest title. "Upstream" beside "Input" is a note."""
    first = min((m.preference for m in rivals.values() if m.place is None), default=1)
    return {
        at: meaning
        for at, meaning in rivals.items()
        if (meaning.preference == first if meaning.place is None else first or meaning.is_numbered)
    }


def _column(
    header: Header, at: int, meaning: Meaning | None, has_rival: bool, fields: Fields
) -> Column:
    title = header.titles[at]
    name, given = field_name(title), header.renaming.title(title)
    column = Column(at, " ".join(str(title).split()), meaning)
    if given is not None:
        if not meaning and not cells.is_note(given):
            problem = f"{given!r} is no field, or its unit does not suit{field_hint(given, fields)}"
            return replace(column, problem=problem)
        return replace(column, title=column.title if meaning else "#", is_plain=True)
    if meaning and not meaning.preference and (name in FIRST_FIELDS or STATE_COLUMN.match(name)):
        return replace(column, is_plain=True)
    if name in NOT_IN_TABLES:
        return replace(column, problem="a table has no such field; see the file formats")
    texts = [cells.shown(c) for c in header.cells_under(at).values() if cells.is_readable(c)]
    holds_numbers = any(cells.number_in(text) is not None for text in texts)
    near = "" if name_key(name) in words.EVERYDAY else nearest(name, FIRST_FIELDS, _MISSPELT)
    may_be_note = cells.is_note(name) or not (
        near or (holds_numbers and _FIGURE_TITLE.search(name))
    )
    column = replace(column, holds_numbers=holds_numbers, may_be_note=may_be_note)
    if meaning:
        return replace(column, is_plain=not meaning.preference)
    if has_rival or cells.is_note(name) or name_key(name) in words.EVERYDAY or not texts:
        return column
    if _is_mistake(name, texts, bool(near), fields):
        advice = (
            "Say what it is with columns= (--column), or start its title with # if it is a note"
        )
        hint = field_hint(name, fields) or "."
        return replace(column, problem=f"unknown field or unit{hint} {advice}")
    return column


def _by_its_cells(column: Column, header: Header, fields: Fields) -> Column:
    """A column under an unknown title, which must not pass for a note if it shapes the model."""
    filled = {n: x for n, x in header.cells_under(column.at).items() if cells.is_readable(x)}
    filled = {n: x for n, x in filled.items() if not cells.is_blank(x)}
    if not filled or cells.is_note(field_name(column.title)):
        return column

    def named(field: str) -> list[Any]:
        return [cell for cell in header.cells_of(field, fields) if cells.is_readable(cell)]

    problem, title = "", column.title
    if "inputs" in fields and words.INPUT_TITLE.search(title):
        ids = cells.Names(map(cells.id_of, named("id")))
        if all(name in ids for cell in filled.values() for name in ids.listed(cell)):
            more = Meaning("inputs", 1, place=MAX_COLUMNS + column.at)
            return replace(column, meaning=more, problem="")
    elif "inputs" in fields and words.OUTPUT_TITLE.match(title):
        signals = cells.Names(map(cells.id_of, filled.values()))
        read = {name for cell in named("inputs") for name in signals.listed(cell)}
        numbered = list(map(cells.id_of, filled.values()))
        if (
            read
            and all(map(signals.find, read))
            and numbered != list(map(cells.id_of, named("id")))
        ):
            problem = "the inputs seem to name these signals; if so, make this column the id"
    elif "directed" in fields and words.DIRECTION_TITLE.search(title):
        problem = "say which edges are one-way by yes or no under 'directed'"
    elif "running" not in fields and column.holds_numbers and titles.meanings(title, _DEPENDENCY):
        return replace(column, problem="it belongs to a standby, which needs a row of that type")
    elif all(_is_rate_to_convert(cell) for cell in filled.values()):
        problem = "it holds units of rates; title it 'unit' if they are those of the figures"
    if not problem:
        return column
    advice = "with columns= (--column), or start its title with # if it is a note"
    return replace(column, problem=f"{problem}. Name its field {advice}", may_be_note=False)


def _is_rate_to_convert(cell: Any) -> bool:
    text = cells.shown(cell)
    unit = parse_unit(text) if unit_named_in(text) == text else None
    return unit is not None and unit.power == -1 and unit.size != 1


def _is_mistake(name: str, texts: list[str], is_near: bool, fields: Fields) -> bool:
    """Whether a column that is no field seems meant as one.

    Words such as "leak" under "Failure mode" are notes, and figures under it are not.
    """
    figures = {name: field for name, field in fields.items() if field.is_figure}
    if nearest(name, fields, _SLIP) or (is_near and not nearest(name, figures, _MISSPELT)):
        return True
    if not any(re.match(r"[0-9.]+\s*\S*$|\w+\(", text) for text in texts):
        return False
    if titles.meanings(re.split(r"[(\[（]", name)[0], figures):  # and so its unit is not known
        return True
    return (is_near or bool(_FIGURE_TITLE.search(name))) and not words.OTHER_QUANTITY.search(name)
