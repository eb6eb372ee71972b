"""GO-FLOW charts as tables. They are like GO charts, with the settings `points` and `durations`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gomdd.chart.flow import FlowChart
from gomdd.errors import ModelError
from gomdd.formats.grids.grid import Grid
from gomdd.formats.tables import charts, reading, writing
from gomdd.formats.tables.fields import FLOW_CHART
from gomdd.formats.tables.header import Column, Header
from gomdd.formats.tables.row_types import row_type
from gomdd.formats.tables.rows import Entry, Rows
from gomdd.operators import FLOW_TYPES, Operator, find_type


def find_flow_type(name: object) -> type[Operator] | None:
    return find_type(name, FLOW_TYPES)


def is_flow(header: Header) -> bool:
    """Whether a chart's table has intensities, or more types of GO-FLOW than of GO."""
    fields = FLOW_CHART.fields()
    types = Counter(reading.ids_in(header.cells_of("type", fields)))
    lead = sum(
        count * (bool(row_type(text, find_flow_type)) - bool(row_type(text, find_type)))
        for text, count in types.items()
    )
    return lead > 0 or any(True for _ in header.cells_of("intensities", fields))


def _ages(entry: Entry) -> bool:
    """Whether the durations in this row would be its operator's own, and not the chart's."""
    kind = find_flow_type(entry.get("type"))
    return kind is not None and "durations" in kind.model_fields


def read(grid: Grid, header: Header, path: Path) -> FlowChart:
    def build(rows: Rows, columns: Sequence[Column]) -> FlowChart:
        settings = rows.settings
        for number, entry in list(rows.entries.items()):
            if "durations" in entry and not _ages(entry):
                if settings.setdefault("durations", given := entry.pop("durations")) != given:
                    raise ModelError(
                        f"row {number}, column 'durations': differs from an earlier row"
                    )
                if not entry:
                    del rows.entries[number]
        if "points" not in settings:
            lists = (
                entry["intensities"] for entry in rows.entries.values() if "intensities" in entry
            )
            settings["points"] = len(next(lists, [0]))
            rows.notes.append(f"there is no column 'points', so {settings['points']} are counted")
        elif len(settings["points"]) == 1 and settings["points"][0].isdecimal():
            settings["points"] = int(settings["points"][0][:9])
        with charts.row_numbers(rows):
            return FlowChart.from_dict(charts.chart_data(rows, _operator))

    return reading.read(grid, header, FLOW_CHART, find_flow_type, build, path)


def _operator(entry: Entry) -> Entry:
    points = (field for field in ("start", "end") if entry.get(field, "").isdecimal())
    numbered = {field: int(entry[field][:9]) for field in points}
    return {field: value for field, value in entry.items() if value is not False} | numbered


def entries_of(data: dict[str, Any]) -> list[Entry]:
    entries = writing.chart_entries(data, FLOW_CHART)
    if _ages(entries[0]):
        entries.insert(0, {})
    entries[0] |= writing.settings_of(data, entries, FLOW_CHART)
    entries[0] |= {"durations": data["durations"]} if "durations" in data else {}
    return entries
