"""Networks beside RePyability, and larger ones alone.

Usage: python -m benchmarks.networks

Both tools are timed from a graph to its probability of failure. gomdd gets the edges in a random
order, and RePyability gets them row by row.
"""

import importlib.util
import random
from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

import gomdd
from benchmarks.timing import best_of, isolated, require_agreement, short, timed

EDGES = 1000  # of a town


class Case(NamedTuple):
    graph: "nx.Graph[Any]"
    sources: list[Hashable]
    targets: list[Hashable]


def _shuffled(graph: "nx.Graph[Any]", failure: float, seed: int = 0) -> "nx.Graph[Any]":
    edges = list(graph.edges)
    random.Random(seed).shuffle(edges)
    return nx.Graph([(a, b, {"failure": failure}) for a, b in edges])


def grid(side: int, seed: int = 0) -> Case:
    corner = (side - 1, side - 1)
    return Case(_shuffled(nx.grid_2d_graph(side, side), 0.1, seed), [(0, 0)], [corner])


def town(nodes: int, edges: int = EDGES, seed: int = 0) -> Case:
    """The shortest tree over random points, random mains between neighbours, and five crossings."""
    rng = np.random.default_rng(seed)
    points = rng.random((nodes, 2))
    near: nx.Graph[int] = nx.Graph()
    for corners in Delaunay(points).simplices.tolist():
        for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
            near.add_edge(a, b, weight=np.hypot(*(points[a] - points[b])))
    mains = nx.minimum_spanning_tree(near)
    spare = rng.permutation([edge for edge in near.edges if not mains.has_edge(*edge)])
    mains.add_edges_from(spare[: edges - 5 - (nodes - 1)].tolist())
    while len(mains.edges) < edges:
        a = int(rng.integers(nodes))
        mains.add_edge(a, int(np.hypot(*(points - points[a]).T).argsort()[rng.integers(8, 20)]))
    across = points.sum(axis=1)
    return Case(_shuffled(mains, 0.001), [int(across.argmin())], [int(across.argmax())])


def streets(side: int) -> Case:
    """A grid of streets, of which a random part has mains."""
    rng, streets = random.Random(0), nx.grid_2d_graph(side, side)
    nx.set_edge_attributes(streets, {edge: rng.random() for edge in streets.edges}, "weight")
    mains = nx.minimum_spanning_tree(streets)
    spare = [edge for edge in streets.edges if not mains.has_edge(*edge)]
    mains.add_edges_from(rng.sample(spare, EDGES - len(mains.edges)))
    return Case(_shuffled(mains, 0.001), [(0, 0)], [(side - 1, side - 1)])


def ours(case: Case) -> float:
    return gomdd.compile(gomdd.network(*case)).failure()


def _theirs(case: Case) -> float:
    from repyability import Network

    edges = sorted(map(sorted, case.graph.edges))
    links: dict[Any, Any] = {f"{a}-{b}": (a, b, case.graph[a][b]["failure"]) for a, b in edges}
    return float(Network(links, case.sources[0], case.targets[0]).ff())


def _alone(case: Case) -> tuple[float, float]:
    return timed(partial(ours, case))


def beside_peer() -> gomdd.Table:
    rows = []
    for side in (6, 8, 9, 10):
        case = grid(side)
        (mine, failure), (peer, expected) = best_of(
            partial(ours, case), partial(_theirs, case), rounds=3
        )
        require_agreement(failure, expected)
        rows.append((f"{side} × {side}", f"{failure:.12g}", *map(short, (mine, peer, peer / mine))))
    columns = ("grid", "failure", "gomdd (s)", "RePyability (s)", "ratio")
    return gomdd.Table("Grids, corner to corner", columns, rows)


def large() -> gomdd.Table:
    meshed = town(750)
    with_nodes = meshed.graph.copy()
    nx.set_node_attributes(with_nodes, 0.0001, "failure")
    every, ten = list(meshed.graph), list(meshed.graph)[:10]
    cases = {
        "grid of 12 × 12": grid(12),
        "town of 900 nodes": town(900),
        "town of 750 nodes": meshed,
        "the same, to every node": meshed._replace(targets=every),
        "the same, to ten nodes": meshed._replace(targets=ten),
        "the same, with nodes that fail": meshed._replace(graph=with_nodes),
        "town of 650 nodes": town(650),
        "streets of 27 × 27": streets(27),
    }
    rows: list[tuple[str | int, ...]] = []
    for name, case in cases.items():
        (seconds, failure), megabytes = isolated(_alone, case)
        if len(case.targets) == 1:  # the other way round, the plan and the states all differ
            require_agreement(failure, ours(Case(case.graph, case.targets, case.sources)))
        rows.append(
            (name, len(case.graph.edges), f"{failure:.12g}", *map(short, (seconds, megabytes)))
        )
    columns = ("network", "edges", "failure", "time (s)", "peak memory (MB)")
    return gomdd.Table("Larger networks", columns, rows)


if __name__ == "__main__":
    if importlib.util.find_spec("repyability"):
        print(beside_peer(), end="\n\n")
    print(large())
