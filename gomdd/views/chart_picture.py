"""A chart as a Graphviz graph, in GO's conventional symbols."""

import html
import textwrap
from collections.abc import Collection, Sequence
from typing import Any

from gomdd.analysis.tables import printable
from gomdd.chart import FlatChart
from gomdd.quantities.context import outer_scope
from operators import Operator

FONT = "Helvetica,Arial,sans-serif"
INK, FAINT_INK, CONTROL_INK = "#1f2933", "#52606d", "#1c64a8"

_WIDEST_INSIDE = 12  # characters of an id that a symbol grows to hold
_CAPTION_WIDTH, _CAPTION_LINES, _LINE_POINTS = 18, 4, 12


def markup(text: str) -> str:
    """Text for an HTML-like label, in which Graphviz still expands backslashes."""
    return html.escape(printable(text), quote=False).replace("\\", "\\\\")


def new_graph(heading: str, legend: str, **attributes: str) -> Any:
    import graphviz

    lines = [f'<font point-size="13"><b>{markup(heading)}</b></font>'] if heading.strip() else []
    lines.append(f'<font point-size="9" color="{FAINT_INK}">{markup(legend)}</font>')
    rows = "".join(f"<tr><td>{line}</td></tr>" for line in lines)
    return graphviz.Digraph(
        graph_attr={
            "label": f'<<table border="0">{rows}</table>>',
            "labelloc": "t",
            "fontname": FONT,
            "fontcolor": INK,
            "pad": "0.15",
            **attributes,
        },
        node_attr={"fontname": FONT, "fontsize": "11", "color": INK, "fontcolor": INK},
        edge_attr={"fontname": FONT, "fontsize": "9", "color": FAINT_INK, "arrowsize": "0.7"},
    )


def upstream_part(flat: FlatChart, signals: Sequence[str], depth: int | None) -> list[str]:
    """The ids of the operators within `depth` steps of the signals, nearest first."""
    steps = {flat.producers[flat.signal(name)]: 0 for name in signals}
    queue = list(steps)
    for name in queue:
        if depth is None or steps[name] < depth:
            for source in map(flat.producers.__getitem__, flat.operators[name].inputs):
                if source not in steps:
                    steps[source] = steps[name] + 1
                    queue.append(source)
    return queue


def element_ids(flat: FlatChart) -> dict[str, str]:
    """The id of each operator's node, in the DOT text and in an SVG drawing."""
    return {name: f"op{index}" for index, name in enumerate(flat.operators)}


def _symbol(operator: Operator, remarks: list[str]) -> dict[str, str]:
    from rich.cells import cell_len

    kind, name = str(operator.type_number or operator.type_name), operator.id
    caption = textwrap.wrap(
        operator.label, _CAPTION_WIDTH, max_lines=_CAPTION_LINES, placeholder=" ..."
    )
    below = [
        f'<font point-size="9" color="{FAINT_INK}">{markup(line)}</font>'
        for line in (*caption, *remarks)
    ]
    inside = [f"{kind}-{name}"] if cell_len(kind + name) <= 5 and "-" not in name else [kind, name]
    if cell_len(name) > _WIDEST_INSIDE:
        inside, below = [kind], [markup(name), *below]
    text_points = 6.4 * max(map(cell_len, inside))
    if operator.inputs:
        width = height = max(42, text_points + 8 * len(inside))
        shape = {"shape": "circle", "fillcolor": "#ffffff"}
    else:
        width, height = max(62, 1.3 * text_points + 28 * len(inside)), 32 + 24 * len(inside)
        shape = {"shape": "triangle", "orientation": "270", "fillcolor": "#eef2f6"}
    # The label is centred on the symbol, so a blank row above balances the caption below.
    margin = _LINE_POINTS * len(below) + 1
    cells = [(margin, ""), (round(height) + 4, "<br/>".join(map(markup, inside)))]
    cells.append((margin, "<br/>".join(below)))
    rows = "".join(f'<tr><td height="{points}">{text}</td></tr>' for points, text in cells)
    return shape | {
        "label": f'<<table border="0" cellspacing="0" cellpadding="0">{rows}</table>>',
        "width": f"{width / 72:.2f}",
        "height": f"{height / 72:.2f}",
    }


def chart_graph(flat: FlatChart, shown: Collection[str], outputs: Sequence[str]) -> Any:
    """`shown` holds the ids of the operators to draw."""
    legend = "Symbols show type and id. Dashed: a control input. Bold: an output."
    if len(shown) < len(flat.operators):
        legend += f" This is a part: {len(shown):,} of {len(flat.operators):,} operators."
    graph = new_graph(flat.header.name, legend, rankdir="LR", nodesep="0.05", ranksep="0.45")
    graph.graph_attr["outputorder"] = "edgesfirst"  # hides an edge that starts inside a tip
    graph.node_attr.update(fixedsize="shape", style="filled", margin="0")
    ids = element_ids(flat)
    ends = {flat.producers[flat.signal(name)] for name in outputs}
    frames: dict[str, Any] = {"": graph}
    for name, operator in flat.operators.items():
        if name not in shown:
            continue
        remarks = [f"k = {k}"] if (k := getattr(operator, "k", None)) else []
        remarks += [f"[{flat.events[name].group.name}]"] if name in flat.events else []
        if hidden := sum(flat.producers[signal] not in shown for signal in operator.inputs):
            remarks.append(f"{hidden:,} input{'s' * (hidden > 1)} not shown")
        style = _symbol(operator, remarks) | (
            {"penwidth": "2.6", "class": "output"} if name in ends else {}
        )
        _frame(frames, flat.scopes.get(name, "")).node(ids[name], id=ids[name], **style)
        for port, signal in enumerate(operator.inputs):
            if (source := flat.producers[signal]) in shown:
                style = {} if signal == source else {"label": f"<{markup(signal)}>"}
                if operator.has_control and port == 1:
                    style |= {"style": "dashed", "color": CONTROL_INK, "arrowhead": "empty"}
                graph.edge(ids[source], ids[name], **style)
    for scope in sorted(frames, key=len, reverse=True)[:-1]:
        frames[outer_scope(scope)].subgraph(frames[scope])
    return graph


def _frame(frames: dict[str, Any], scope: str) -> Any:
    """The box round one use of a sub-chart."""
    missing = scope
    while missing not in frames:
        look = {"style": "rounded", "color": "#9aa5b1", "fontsize": "10", "labeljust": "l"}
        label = f"<{markup(missing[:-1])}>"
        frames[missing] = type(frames[""])(
            f"cluster{len(frames)}", graph_attr=look | {"label": label}
        )
        missing = outer_scope(missing)
    return frames[scope]
