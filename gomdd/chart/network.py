"""A networkx graph as a chart: an operator for each node and each edge, and one for the service."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from gomdd.chart.chart import Chart
from gomdd.chart.flat import FlatChart
from gomdd.chart.plain_data import Reader, collector_paused
from gomdd.errors import ModelError, brief, nearest, note
from operators.basic import KOfN
from operators.network import Edge, Element, Node

if TYPE_CHECKING:
    import networkx as nx

    AnyGraph: TypeAlias = nx.Graph[Any]

SERVICE = "service"

_NEAR = 0.85  # how like a field's name an attribute must be to count as a slip


def network(
    graph: "AnyGraph",
    sources: Hashable | Iterable[Hashable],
    targets: Hashable | Iterable[Hashable],
    k: int | None = None,
    *,
    states: int = 2,
) -> Chart:
    """Make a chart whose output `service` needs a working route from a source to `k` targets.

    `graph` is any networkx graph or multigraph, directed or not. `sources` and `targets` are each
    one node or several, and `k` is by default all the targets.

    The attributes of a node or an edge are the fields of an operator, such as `failure`, `rate`
    and `label`. One without failure data is perfect, and other attributes are left alone. A node's
    id is `str(node)`. An edge's is its attribute `id`, or else "a-b", or "a->b" if directed.
    With more than two `states`, a route is as good as its worst `graded` node or edge.

    >>> import gomdd, networkx as nx
    >>> bridge = nx.Graph([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")])
    >>> nx.set_edge_attributes(bridge, 0.1, "failure")
    >>> system = gomdd.compile(gomdd.network(bridge, "s", "t"))
    >>> round(system.failure(), 12), system.cut_sets().count
    (0.02152, 4)
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise ModelError(f"expected a networkx graph, not {brief(graph)}")
    names = _node_ids(graph)
    fed, wanted = _chosen(names, sources, "source"), _chosen(names, targets, "target")
    if k is None:
        k = len(wanted)
    elif isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= len(wanted):
        raise ModelError(f"k must be from 1 to the {len(wanted)} targets, not {brief(k)}")
    with collector_paused():
        edges = list(_edges(graph, names))
        inputs: dict[str, dict[str, None]] = {name: {} for name in names.values()}
        for name, tail, head, _ in edges:
            inputs[head][name] = None
            if not graph.is_directed():
                inputs[tail][name] = None
        chart, reader = Chart(str(graph.name), states, outputs=[SERVICE], loops=True), Reader()
        for node, data in graph.nodes(data=True):
            name = names[node]
            with reader.noting():
                chart.add(Node, name, inputs=tuple(inputs[name]), source=name in fed, **_own(data))
        for name, tail, head, stated in edges:
            with reader.noting():
                ends = (tail,) if graph.is_directed() else (tail, head)
                chart.add(Edge, name, inputs=ends, **_own(stated))
        if reader.problems:
            raise ModelError(*reader.problems)
        chart.k_of_n(SERVICE, list(wanted), k=int(k))
    _note_unread([*(data for _, data in graph.nodes(data=True)), *(edge[3] for edge in edges)])
    try:
        chart.validate()
    except ModelError as error:
        # Only the chart can declare parameters, so those must wait until it has been made.
        if not all("unknown parameter" in problem for problem in error.problems):
            raise
    return chart


def _node_ids(graph: "AnyGraph") -> dict[Hashable, str]:
    nodes: dict[str, Hashable] = {}
    for node in graph:
        if (other := nodes.setdefault(str(node), node)) is not node:
            raise ModelError(f"the nodes {brief(other)} and {brief(node)} have the same id")
    if SERVICE in nodes:
        raise ModelError(f"a node may not be named {SERVICE!r}, which is the network's output")
    return {node: name for name, node in nodes.items()}


def _chosen(names: Mapping[Hashable, str], given: object, role: str) -> dict[str, None]:
    """The ids of the nodes given, as one node or as several, each by itself or by its id."""
    ids = set(names.values())

    def id_of(node: object) -> str | None:
        try:
            return names[node]
        except (KeyError, TypeError):
            return str(node) if str(node) in ids else None

    if isinstance(given, str) or not isinstance(given, Iterable) or id_of(given):
        nodes = [given]
    else:
        nodes = list(given)
        if isinstance(given, tuple) and any(isinstance(node, tuple) for node in names):
            nodes = nodes if any(map(id_of, nodes)) else [given]
    if unknown := [node for node in nodes if id_of(node) is None]:
        raise ModelError(
            *(f"unknown {role} {brief(n)}: it is no node{nearest(n, ids)}" for n in unknown[:10])
        )
    if not nodes:
        raise ModelError(f"a network needs at least one {role}")
    return {str(id_of(node)): None for node in nodes}


def _edges(
    graph: "AnyGraph", names: Mapping[Hashable, str]
) -> Iterator[tuple[str, str, str, Mapping[str, Any]]]:
    """Each edge's id, ends and attributes. Parallel edges without an id are "a-b", "a-b#2", ..."""
    link = "->" if graph.is_directed() else "-"
    edges = [(names[tail], names[head], data) for tail, head, data in graph.edges(data=True)]
    owners = dict.fromkeys(names.values(), "a node") | {SERVICE: "the network's output"}
    for tail, head, data in edges:
        if name := _stated_id(data):
            if name in owners:
                raise ModelError(f"edge {tail}{link}{head} has the id {name!r} of {owners[name]}")
            owners[name] = f"edge {tail}{link}{head}"
    counts: dict[str, int] = {}
    for tail, head, data in edges:
        if not (name := _stated_id(data)):
            name = stem = f"{tail}{link}{head}"
            while name in owners:
                counts[stem] = counts.get(stem, 1) + 1
                name = f"{stem}#{counts[stem]}"
            owners[name] = "an edge"
        yield name, tail, head, data


def _stated_id(data: Mapping[str, Any]) -> str:
    return "" if data.get("id") is None else str(data["id"])


def attribute_fields() -> list[str]:
    """The attributes of a node or an edge that `network` reads, besides an edge's `id`."""
    return [name for name in Element.model_fields if name not in ("id", "inputs")]


_FIELDS = frozenset(attribute_fields())


def _own(data: Mapping[str, Any]) -> dict[str, Any]:
    fields = {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in data.items()
        if name in _FIELDS and value is not None
    }
    return fields | {"label": str(fields["label"])} if "label" in fields else fields


def _note_unread(attributes: Sequence[Mapping[str, Any]]) -> None:
    """A slip in the name of an attribute would make its node or edge perfect, unnoticed."""
    figures = _FIELDS - {"label", "graded"}
    perfect = [data for data in attributes if all(data.get(f) is None for f in figures & {*data})]
    unread = sorted({str(name) for data in perfect for name in data} - _FIELDS - {"id"})
    if len(perfect) == len(attributes) and unread:
        note(
            f"nothing in the network can fail, since none of the attributes {brief(unread)} is"
            " failure data such as 'failure' or 'rate'"
        )
        return
    for name in unread:
        if hint := nearest(name, figures, _NEAR):
            note(f"the attribute {name!r} is left alone, and what has only it is perfect{hint}")


@dataclass(frozen=True)
class Network:
    """A chart that is a network, as its user thinks of it."""

    nodes: Mapping[str, Node]
    edges: Mapping[str, Edge]
    ends: Mapping[str, tuple[str, str]]
    """By edge, the node that it leaves and the node that it reaches."""
    targets: Sequence[str]
    k: int

    @property
    def sources(self) -> list[str]:
        return [name for name, node in self.nodes.items() if node.source]

    def is_directed(self, edge: str) -> bool:
        return len(self.edges[edge].inputs) == 1


def network_of(flat: FlatChart) -> Network | None:
    """None unless the chart has the form that `network` gives it."""
    service = flat.operators.get(SERVICE)
    if not isinstance(service, KOfN):
        return None
    nodes = {name: op for name, op in flat.operators.items() if isinstance(op, Node)}
    edges = {name: op for name, op in flat.operators.items() if isinstance(op, Edge)}
    readers: dict[str, set[str]] = {name: set() for name in edges}
    for name, node in nodes.items():
        for signal in node.inputs:
            if signal not in readers:
                return None
            readers[signal].add(name)
    ends = {}
    for name, edge in edges.items():
        tail, heads = edge.inputs[0], readers[name]
        if len(edge.inputs) == 2 and heads == set(edge.inputs):
            ends[name] = (tail, edge.inputs[1])
        elif len(edge.inputs) == len(heads) == 1 and tail in nodes:
            ends[name] = (tail, heads.pop())
    if len(nodes) + len(ends) + 1 < len(flat.operators) or not nodes.keys() >= {*service.inputs}:
        return None
    return Network(nodes, edges, ends, service.inputs, service.k)
