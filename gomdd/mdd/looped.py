"""A circuit in which loops are written out as gates, and which remembers their graphs."""

import heapq
import itertools
from collections.abc import Mapping, Sequence

from gomdd.mdd.circuit import Circuit
from gomdd.mdd.frontier.graph import Junction
from gomdd.mdd.frontier.solver import frontier_solver
from gomdd.mdd.limits import Watch
from gomdd.mdd.solvers import Method, Solver

_BYTES_PER_GATE = 600


class LoopedCircuit(Circuit):
    def __init__(self, worst: int) -> None:
        super().__init__(worst)
        self.junctions: list[Junction] = []
        """Of all the loops, with their indices here as sources."""
        self.junction_of: dict[int, int] = {}
        """For each condition that says "this junction is reached", the junction."""

    def first_tests(self, variables: int) -> range:
        """One at a time, so that `records` lists them."""
        first = self._next
        for variable in range(variables):
            self.test(variable, 0)
        return range(first, self._next, 2)

    def own_solver(
        self,
        roots: Sequence[int],
        states: Sequence[int],
        method: Method,
        order: Sequence[int] | None,
        watch: Watch,
    ) -> Solver | None:
        if order is not None or not self.junction_of:
            return None
        return frontier_solver(self, self.junctions, self.junction_of, roots, states, method, watch)

    def reached(self, junctions: Mapping[int, Junction], watch: Watch) -> dict[int, int]:
        """The condition under which each junction is reached."""
        first_new, values = self._next, dict[int, int]()
        for name, feeds, arcs in reversed(self._eliminated(junctions, watch)):
            supply = [self.all((arc, values[source])) for source, arc in arcs.items()]
            values[name] = self.all((junctions[name].guard, self.any([feeds, *supply])))
        index = {name: at for at, name in enumerate(junctions, len(self.junctions))}
        for name, junction in junctions.items():
            sources = {index[source] for source in junction.sources}
            self.junctions.append(Junction(junction.guard, junction.feed, sources))
            if values[name] >= first_new:  # an older gate may be one that the junction rests on
                self.junction_of.setdefault(values[name], index[name])
        return values

    def _eliminated(
        self, junctions: Mapping[int, Junction], watch: Watch
    ) -> list[tuple[int, int, dict[int, int]]]:
        """Take the junctions out one by one, always one that needs the fewest arcs to bypass it.

        Each comes with its feed and with the arcs that led to it from those that were left.
        """
        feeds = {name: [junction.feed] for name, junction in junctions.items()}
        into = {name: {s: [self.true] for s in sorted(j.sources)} for name, j in junctions.items()}
        out: dict[int, set[int]] = {name: set() for name in junctions}
        for name, arcs_in in into.items():
            for source in arcs_in:
                out[source].add(name)

        def cost(name: int) -> tuple[int, int]:
            return len(into[name]) * len(out[name]), name

        queue, steps = sorted(map(cost, junctions)), []
        while queue:
            entry = heapq.heappop(queue)
            if (name := entry[1]) not in into or entry != cost(name):
                continue
            watch.require(int(_BYTES_PER_GATE * entry[0] ** 1.5 / 3))  # the rest take no fewer
            guard, feed = junctions[name].guard, self.any(feeds.pop(name))
            arcs = {source: self.any(ways) for source, ways in into.pop(name).items()}
            steps.append((name, feed, arcs))
            for source in arcs:
                out[source].remove(name)
            for reader in sorted(out[name]):
                self.check(watch)
                onward = self.any(into[reader].pop(name))
                feeds[reader].append(self.all((guard, feed, onward)))
                for source, arc in arcs.items():
                    if source != reader:
                        # Sorted, so that both ways along an undirected route are one gate.
                        way = self.all(sorted((guard, arc, onward)))
                        into[reader].setdefault(source, []).append(way)
                        out[source].add(reader)
            for neighbour in out.pop(name).union(arcs):
                heapq.heappush(queue, cost(neighbour))
        return steps


def carry_loops(old: Circuit, new: LoopedCircuit, wires: Sequence[int]) -> None:
    """For a circuit that was copied gate by gate: `wires` has each old condition's counterpart."""
    if not isinstance(old, LoopedCircuit):
        return
    new.junctions = [Junction(wires[j.guard], wires[j.feed], j.sources) for j in old.junctions]
    newest = list(itertools.accumulate(wires, max))
    for condition, junction in old.junction_of.items():
        if wires[condition] > newest[condition - 1]:
            new.junction_of[wires[condition]] = junction
