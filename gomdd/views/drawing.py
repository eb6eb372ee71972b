"""Charts and diagrams as DOT text and as pictures."""

from typing import Any, TypeAlias

from gomdd.analysis.diagrams import MDD
from gomdd.analysis.numbering import whole_number
from gomdd.chart import Chart
from gomdd.errors import LimitError, ModelError, brief
from gomdd.formats import ending, files
from gomdd.formats.files import PathLike
from gomdd.systems.function import StructureFunction
from gomdd.views.chart_picture import chart_schematic
from gomdd.views.diagram_picture import diagram_graph
from gomdd.views.graphs import ADVICE, render
from gomdd.views.schematic import Sheet
from gomdd.views.schematic_picture import sheet_graph

Drawable: TypeAlias = Chart | StructureFunction | MDD

MAX_NODES = 1000
MAX_EDGES = 4000
PICTURES = (".svg", ".png", ".pdf")


def _graph(subject: Drawable, output: str | int | None, depth: int | None, limited: bool) -> Any:
    if depth is not None:
        depth = whole_number(depth, "depth", 1)
    if isinstance(subject, Chart):
        flat = subject._flat()
        signals = flat.outputs if output is None else (str(output),)
        schematic = chart_schematic(flat, signals)
        is_whole = output is None and depth is None
        shown = schematic.symbols if is_whole else set(schematic.upstream(depth))
        sheet = Sheet("", [name for name in schematic.symbols if name in shown])
        graph = None if limited and len(shown) > MAX_NODES else sheet_graph(schematic, sheet)
    elif not isinstance(subject, StructureFunction | MDD):
        raise ModelError(
            f"expected a chart, a structure function or system.mdd(level), not {brief(subject)}"
        )
    elif output is not None:
        raise ModelError("output applies only to the drawing of a chart")
    else:
        mdd = subject if isinstance(subject, MDD) else subject.mdd()
        graph = diagram_graph(mdd, depth, MAX_NODES if limited else None)
    if graph is None or (limited and len(graph.body) > MAX_NODES + MAX_EDGES):
        raise LimitError(
            f"a picture may have {MAX_NODES:,} nodes and {MAX_EDGES:,} edges,"
            f" and this one has more; {ADVICE}"
        )
    return graph


def to_dot(subject: Drawable, *, output: str | int | None = None, depth: int | None = None) -> str:
    """The DOT text of a chart, a structure function or a diagram. It needs no Graphviz program.

    `output` keeps only what lies upstream of a signal. `depth` keeps that many steps from the
    outputs of a chart, or that many variables from the top of a diagram.
    """
    return str(_graph(subject, output, depth, limited=False).source)


def draw(
    subject: Drawable, path: PathLike, *, output: str | int | None = None, depth: int | None = None
) -> None:
    """Write a drawing as SVG, PNG, PDF or DOT. The options are those of `to_dot`."""
    target = files.as_path(path)
    suffix = ending(target, (*PICTURES, ".dot", ".gv"))
    graph = _graph(subject, output, depth, limited=suffix in PICTURES)
    data = render([graph], suffix[1:]) if suffix in PICTURES else files.encode(graph.source)
    files.write_bytes(target, data)


def notebook_svg(subject: Drawable) -> str:
    return render([_graph(subject, None, None, limited=True)], "svg", seconds=10).decode()
