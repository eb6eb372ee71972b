"""The graph behind a circuit's loops, and what its roots ask of that graph.

A condition is live if it rests on a loop, and plain otherwise. Live conditions become vertices,
and plain ones say when a vertex lets anything through.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from gomdd.mdd.circuit import Circuit


class NotAGraph(Exception):
    """The condition needs more than reachability, so the general solvers must take it."""


@dataclass
class Junction:
    """It is reached if its `guard` holds, and either its `feed` holds or a source is reached."""

    guard: int
    feed: int
    sources: set[int]


@dataclass(frozen=True)
class Question:
    """Whether `need` of the targets are reached, or if `inverted` fewer, and all `also` hold."""

    targets: Mapping[int, int]  # how often each vertex counts
    need: int
    inverted: bool = False
    also: Sequence[int] = ()  # plain conditions

    @property
    def vertex(self) -> int | None:
        """The one vertex, if the question is just whether that is reached."""
        is_simple = list(self.targets.values()) == [1] and not self.inverted and not self.also
        return next(iter(self.targets)) if is_simple else None


class Graph:
    """The vertices are the junctions of the loops, and then the gates that questions rest on."""

    def __init__(
        self, circuit: Circuit, junctions: Sequence[Junction], junction_of: Mapping[int, int]
    ) -> None:
        self._circuit, self._junction_of = circuit, junction_of
        self.records = circuit.records()
        self._live = {condition >> 1 for condition in junction_of}
        for gate in range(min(self._live, default=len(self.records)), len(self.records)):
            record = self.records[gate]
            if record[0] > 0 and any(part >> 1 in self._live for part in record[2:]):
                self._live.add(gate)
        self.vertices = [Junction(j.guard, j.feed, set(j.sources)) for j in junctions]
        self.used: set[int] = set()
        """The vertices that the questions so far rest on. Their guards and feeds are plain."""
        self._vertex_of = dict(junction_of)

    def question(self, root: int) -> Question:
        parts, seen, live, also = [root], {root}, [], []
        for part in parts:
            need, inputs = self._gate(part)
            if not self._is_live(part):
                also.append(part)
            elif need == len(inputs) and self._asks_more(inputs):
                parts += [other for other in inputs if other not in seen]
                seen.update(inputs)
            else:
                live.append(part)
        if not live:
            return self._asking([root], 1)
        inverted = bool(live[0] & 1)
        live = [part ^ inverted for part in dict.fromkeys(live)]
        need, inputs = self._gate(live[0])
        if len(live) == 1 and len(set(filter(self._is_live, inputs))) > 1:
            return self._asking(inputs, need, inverted, also)
        return self._asking(live, 1 if inverted else len(live), inverted, also)

    def plain_gates(self, conditions: Iterable[int]) -> list[int]:
        """The gates that these plain conditions rest on, each after its inputs."""
        queue = list({condition >> 1 for condition in conditions} - {0})
        found = set(queue)
        for gate in queue:
            if self.records[gate][0] > 0:
                inputs = {part >> 1 for part in self.records[gate][2:]} - found
                found |= inputs
                queue += inputs
        return sorted(found)

    def _is_live(self, condition: int) -> bool:
        return condition >> 1 in self._live

    def _asks_more(self, inputs: Sequence[int]) -> bool:
        """Whether a gate that needs all these inputs does more than pass one vertex on."""
        first, *others = filter(self._is_live, inputs)
        need, parts = self._gate(first)
        return bool(others or first & 1 or (need > 1 and sum(map(self._is_live, parts)) > 1))

    def _gate(self, condition: int) -> tuple[int, Sequence[int]]:
        """How many of which inputs make it true. A junction and a plain condition show none."""
        if not self._is_live(condition) or {condition, condition ^ 1} & self._junction_of.keys():
            return 1, ()
        need, count, *inputs = self.records[condition >> 1]
        return (count - need + 1, [p ^ 1 for p in inputs]) if condition & 1 else (need, inputs)

    def _asking(
        self, targets: Sequence[int], need: int, inverted: bool = False, also: Sequence[int] = ()
    ) -> Question:
        counts = Counter(map(self._vertex, targets))
        queue = [vertex for vertex in counts if vertex not in self.used]
        self.used.update(queue)
        for vertex in queue:
            own = self.vertices[vertex]
            if self._is_live(own.guard):
                raise NotAGraph
            if self._is_live(own.feed):
                self._open_feed(own)
            queue += sorted(own.sources - self.used)
            self.used |= own.sources
        return Question(counts, need, inverted, also)

    def _vertex(self, condition: int) -> int:
        if condition not in self._vertex_of:
            self._vertex_of[condition] = len(self.vertices)
            self.vertices.append(Junction(Circuit.true, condition, set()))
        return self._vertex_of[condition]

    def _open_feed(self, own: Junction) -> None:
        """Turn a live feed into sources."""
        if own.sources or own.feed in self._junction_of:
            own.sources.add(self._vertex(own.feed))
            own.feed = Circuit.false
            return
        need, inputs = self._gate(own.feed)
        live = [part for part in inputs if self._is_live(part)]
        plain = [part for part in inputs if not self._is_live(part)]
        if not live or (need > 1 and len(set(live)) > 1):
            raise NotAGraph
        own.guard = self._at_least(2, [own.guard, self._at_least(need - len(live), plain)])
        own.feed, own.sources = self._at_least(need, plain), set(map(self._vertex, live))

    def _at_least(self, need: int, plain: Sequence[int]) -> int:
        condition = self._circuit.at_least(need, plain)
        if condition >> 1 == len(self.records):
            self.records.append((need, len(plain), *plain))
        return condition
