"""One self-contained HTML page about a model."""

import base64
import dataclasses
import hashlib
import json
import re
import time as clock
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from gomdd.analysis.mission import Curve
from gomdd.analysis.numbering import whole_number
from gomdd.analysis.tables import Cell, Table, printable, show
from gomdd.chart import Chart, FlatChart
from gomdd.compiler.levels import Order
from gomdd.errors import GomddError, LimitError, ModelError, brief, naming
from gomdd.formats import Loadable, ending, files
from gomdd.formats.files import PathLike
from gomdd.systems.compiling import compile_each
from gomdd.systems.model import Level, Model
from gomdd.systems.system import System
from gomdd.version import __version__
from gomdd.views import drawing, summary
from gomdd.views.chart_picture import chart_schematic
from gomdd.views.graphs import element_ids, render
from gomdd.views.inputs import input_tables
from gomdd.views.json_forms import fields_of
from gomdd.views.plots import Plottable, plotted
from gomdd.views.schematic import Sheet
from gomdd.views.schematic_picture import sheet_graph

T = TypeVar("T")

EXTRAS_SECONDS = 120.0  # for everything but the probabilities; one part may take a sixth
MOST_LEVELS_DETAILED = 12
MOST_OUTPUTS_DETAILED = 12
MOST_ROWS = 2000
_PART_DRAWN = 120
_PAGE = Path(__file__).parent / "page"


@dataclass
class Figure:
    """Tables, and the plot that goes with them."""

    title: str
    tables: list[Table]
    image: str


@dataclass
class Section:
    """All that the page says of one output."""

    heading: str
    probabilities: Table
    listings: list[summary.Listing] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    mean_failure: float | None = None


class _Writer:
    """Gathers the page's parts within a budget of time, and lists whatever it leaves out."""

    def __init__(self, seconds: float, top: int, samples: int, seed: int) -> None:
        self._share, self._deadline = seconds / 6, clock.monotonic() + seconds
        self._top, self._samples, self._seed = top, samples, seed
        self.left_out: list[str] = []

    def _seconds(self) -> float:
        if (left := self._deadline - clock.monotonic()) <= 0:
            raise LimitError("the report's time ran out; raise time_limit (--time-limit)")
        return round(min(self._share, left) + 0.005, 2)

    def _attempt(self, model: Model, what: str, compute: Callable[[], T]) -> T | None:
        try:
            model._levels.limits = dataclasses.replace(
                model._levels.limits, seconds=self._seconds()
            )
            return compute()
        except GomddError as error:
            self.left_out.append(f"{summary.heading(model)}, {what}: {error}.")
            return None

    def chart_picture(self, flat: FlatChart, outputs: Sequence[str]) -> str:
        schematic = chart_schematic(flat, outputs)
        choices = [schematic.upstream()[:_PART_DRAWN]]
        if len(flat.operators) <= drawing.MAX_NODES:
            choices.insert(0, list(flat.operators))
        for shown in choices:
            try:
                svg = render([sheet_graph(schematic, Sheet("", [*shown]))], "svg", self._seconds())
            except GomddError as error:
                self.left_out.append(f"The drawing of {len(shown):,} operators: {error}.")
                continue
            if len(shown) < len(flat.operators):
                self.left_out.append(f"The chart shows only {len(shown)} operators, by the output.")
            return _inline(svg)
        return ""

    def diagram_picture(self, model: Any) -> str:
        svg = self._attempt(model, "the drawing", lambda: drawing.notebook_svg(model))
        return _inline(svg.encode()) if svg else ""

    def detail(self, section: Section, model: Model, level: Level) -> None:
        numbering, levels = model._numbering, summary.chosen_levels(model, level)
        if len(levels) > MOST_LEVELS_DETAILED:
            levels = [numbering.number(None)]
            self.left_out.append(
                f"{section.heading}: sets are listed for level {levels[0]} only;"
                " choose another with level (--level)."
            )
        title = numbering.title(numbering.level(level))
        figures = {"Importance": self._importance}
        if isinstance(model, System):
            context, timed = model._weights.survey
            figures |= {"Over time": self._over_time} if timed else {}
            figures |= {"Uncertainty": self._uncertainty} if context.uncertain else {}
        for kind, number in summary.wanted_listings(model, levels):
            what = numbering.sets_title(kind, numbering.flip(number)).lower()
            found = self._attempt(
                model,
                what,
                lambda: summary.listing(model, kind, number, self._top),  # noqa: B023
            )
            if found:
                section.listings.append(found)
            if found and found.reached_limit:
                self.left_out.append(f"{section.heading}, {what}: {found.data['not_computed']}.")
        for name, make in figures.items():
            if made := self._attempt(model, name.lower(), lambda: make(model, level)):  # noqa: B023
                if isinstance(made[0], Curve):
                    section.mean_failure = made[0].mean
                image = base64.b64encode(plotted(made[0], "svg")).decode()
                section.figures.append(Figure(f"{name}, {title}", made[1], image))

    def _importance(self, model: Any, level: Level) -> tuple[Plottable, list[Table]]:
        importance = model.importance(level)
        return importance, [importance.table().head(max(self._top, 20))]

    def _over_time(self, model: Any, level: Level) -> tuple[Plottable, list[Table]]:
        curve = model.curve(level)
        measures = fields_of(curve) | summary.lifetime_measures(model, level)
        return curve, [summary.time_table(measures)]

    def _uncertainty(self, model: Any, level: Level) -> tuple[Plottable, list[Table]]:
        study = model.uncertainty(level, samples=self._samples, seed=self._seed)
        return study, [study.table().head(25)]


def _inline(svg: bytes) -> str:
    """Graphviz has escaped the text. Its titles would show the nodes' inner names on hovering."""
    text = svg.decode(errors="replace")
    return re.sub(r"<title>.*?</title>|<!--.*?-->", "", text[text.index("<svg") :], flags=re.S)


def _headline(models: Sequence[Model], level: Level) -> Table:
    rows: list[list[Cell]] = []
    for model in models:
        numbering = model._numbering
        met, missed = summary.level_chances(model, numbering.number(level))
        early = model.premature() if isinstance(model, System) else 0
        rows.append(
            [
                summary.heading(model),
                numbering.title(numbering.level(level)),
                missed,
                met,
                early if model._levels.can_be_premature else "",
            ]
        )
    return Table("Result", ("output", "level", "failure", "availability", "premature"), rows)


def _provenance(model: Loadable, compiled: Sequence[Model], time: float | None) -> Table:
    rows: list[tuple[Cell, Cell]] = [("Program", f"gomdd {__version__}")]
    rows += [(f"SHA-256 of {Path(name).name}", digest) for name, digest in model._files.items()]
    if not model._files:
        text = json.dumps(model.to_dict(), default=lambda law: type(law).__name__)
        digest = hashlib.sha256(text.encode()).hexdigest()
        rows.append(("SHA-256 of the model as JSON (made or changed in Python)", digest))
    rows += [] if time is None else [("Mission time", f"{time:.12g}")]
    rows.append(("Method", "Exact decision diagrams, with no cut-off and no approximation"))
    rows.append(("Diagram nodes", sum(each.statistics.nodes for each in compiled)))
    return Table("What was computed", ("item", "value"), rows)


def _page(**parts: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["show"] = lambda cell: printable(show(cell))
    script = (_PAGE / "report.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.get_template("report.html").render(script=script, digest=digest, **parts)


def report(
    model: Loadable,
    path: PathLike,
    *,
    output: str | int | None = None,
    level: Level = None,
    time: float | None = None,
    top: int = 10,
    samples: int = 10_000,
    seed: int = 0,
    order: Order = "auto",
    memory_limit: float | str | None = None,
    time_limit: float | None = None,
    notes: Sequence[str] = (),
) -> None:
    """Write a page that works offline and prints well, on one `output` or on each.

    `top` is the length of each list of sets, and `notes` are remarks for the last section.
    The parts after the probabilities share `time_limit`, by default two minutes. The page names
    any part that reached a limit.
    """
    target = files.as_path(path)
    ending(target, (".html", ".htm"))
    if not isinstance(model, Loadable):
        raise ModelError(f"expected a Chart or a StructureFunction, not {brief(model)}")
    counts = whole_number(top, "top"), whole_number(samples, "samples"), whole_number(seed, "seed")
    with naming(getattr(model, "_source", None)):
        compiled = list(compile_each(model, output, time, order, memory_limit, time_limit))
        headline = _headline(compiled, level)
        sections = [Section(summary.heading(m), m.probabilities().table()) for m in compiled]
    cautions = summary.idle_note(model) if output is None else []
    cautions += dict.fromkeys(remark for m in compiled for remark in summary.instant_note(m))
    writer = _Writer(time_limit or EXTRAS_SECONDS, *counts)
    marks: dict[str, list[str]] = {}
    if isinstance(model, Chart):
        flat, time = model._flat(), model.mission_time if time is None else time
        picture = writer.chart_picture(flat, flat.outputs if output is None else [str(output)])
        ids = element_ids(flat.operators)
        marks = {name: [element] for name, element in ids.items()}
        marks |= {name: [ids[m] for m in event.members] for name, event in flat.events.items()}
    else:
        picture = writer.diagram_picture(compiled[0])
    for section, each in zip(sections[:MOST_OUTPUTS_DETAILED], compiled, strict=False):
        writer.detail(section, each, level)
    if len(sections) > MOST_OUTPUTS_DETAILED:
        writer.left_out.append(
            f"Only the first {MOST_OUTPUTS_DETAILED} outputs have sets and importance;"
            " choose another with output (--output)."
        )
    page = _page(
        title=model.name or next((Path(name).name for name in model._files), "Reliability report"),
        is_chart=isinstance(model, Chart),
        time=time,
        headline=headline,
        cautions=cautions,
        picture=picture,
        marks=marks,
        sections=sections,
        inputs=input_tables(model, MOST_ROWS),
        provenance=_provenance(model, compiled, time),
        left_out=writer.left_out,
        notes=notes,
    )
    files.write_bytes(target, files.encode(page))
