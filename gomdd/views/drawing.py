"""Charts and diagrams as DOT text and as pictures."""

import importlib.util
import shutil
import subprocess
import sys
from typing import Any, TypeAlias

from gomdd.analysis.diagrams import MDD
from gomdd.analysis.numbering import whole_number
from gomdd.chart import Chart
from gomdd.errors import GomddError, LimitError, ModelError, brief
from gomdd.formats import ending, files
from gomdd.formats.files import PathLike
from gomdd.systems.function import StructureFunction
from gomdd.views.chart_picture import chart_graph, upstream_part
from gomdd.views.diagram_picture import diagram_graph

Drawable: TypeAlias = Chart | StructureFunction | MDD

MAX_NODES = 1000
MAX_EDGES = 4000
LAYOUT_SECONDS = 60.0
PICTURES = (".svg", ".png", ".pdf")

_HURRY_FROM = 400  # statements of a graph, beyond which a fine layout takes too long
_HURRY = ("-Gnslimit=3", "-Gnslimit1=3", "-Gmclimit=0.3")
_ADVICE = "draw a part with output= (--output) or depth= (--depth), or write DOT text"
_WITH_PYGRAPHVIZ = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
graph.graph_attr.update(dict(option[2:].split("=") for option in sys.argv[2:]))
sys.stdout.buffer.write(graph.draw(format=sys.argv[1][2:], prog="dot"))
"""


def _graph(subject: Drawable, output: str | int | None, depth: int | None, limited: bool) -> Any:
    if depth is not None:
        depth = whole_number(depth, "depth", 1)
    if isinstance(subject, Chart):
        flat = subject._flat()
        signals = flat.outputs if output is None else (str(output),)
        is_whole = output is None and depth is None
        shown = flat.operators if is_whole else set(upstream_part(flat, signals, depth))
        too_large = limited and len(shown) > MAX_NODES
        graph = None if too_large else chart_graph(flat, shown, signals)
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
            f" and this one has more; {_ADVICE}"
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
    data = render(graph, suffix[1:]) if suffix in PICTURES else files.encode(graph.source)
    files.write_bytes(target, data)


def notebook_svg(subject: Drawable) -> str:
    return render(_graph(subject, None, None, limited=True), "svg", seconds=10).decode()


def render(graph: Any, kind: str, seconds: float = LAYOUT_SECONDS) -> bytes:
    """Graphviz runs in a process of its own, since nothing else can stop a slow layout."""
    if program := shutil.which("dot"):
        command = [program]
    elif importlib.util.find_spec("pygraphviz"):
        command = [sys.executable, "-P", "-c", _WITH_PYGRAPHVIZ]
    else:
        raise GomddError(
            "a picture needs Graphviz: install it, or `pip install pygraphviz`, or write DOT text"
        )
    command += [f"-T{kind}", *(["-Gdpi=144"] if kind == "png" else [])]
    command += _HURRY if len(graph.body) > _HURRY_FROM else ()
    try:
        done = subprocess.run(
            command, input=files.encode(graph.source), capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"laying the picture out took over {seconds:g} s; {_ADVICE}") from None
    except OSError as error:
        raise GomddError(f"cannot run Graphviz: {error.strerror}") from None
    if done.returncode or not done.stdout:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise GomddError(f"Graphviz could not draw it ({cause or 'no message'}); {_ADVICE}")
    return done.stdout
