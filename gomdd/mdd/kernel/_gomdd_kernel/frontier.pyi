from collections.abc import Sequence
from typing import TypeAlias

from _gomdd_kernel import Diagram, _Floats, _Watch

_Leaf: TypeAlias = tuple[int, int, int, Sequence[int], Sequence[int], int | None]

MOST_COUNTED: int

class Tables:
    @property
    def pairs(self) -> int: ...
    def probability(self, table: _Floats, out: _Floats, watch: _Watch, /) -> None: ...
    def conditional(self, weights: _Floats, out: _Floats, watch: _Watch, /) -> None: ...
    def precise_conditional(self, weights: _Floats, out: _Floats, watch: _Watch, /) -> None: ...
    def cheapest(self, costs: _Floats, watch: _Watch, /) -> list[int]: ...

class Problem:
    def __init__(
        self,
        leaves: Sequence[_Leaf],
        targets: Sequence[int],
        tie_sizes: Sequence[int],
        need: int,
        inverted: bool,
        /,
    ) -> None: ...
    def tree(self, affordable: float, watch: _Watch, /) -> tuple[list[tuple[int, int]], float]: ...
    def path(self, affordable: float, watch: _Watch, /) -> tuple[list[int], float]: ...
    def tables(self, joins: Sequence[tuple[int, int]], watch: _Watch, /) -> Tables: ...
    def diagram(
        self,
        steps: Sequence[tuple[int, int, Sequence[int]]],
        states: Sequence[int],
        order: Sequence[int],
        negated: bool,
        watch: _Watch,
        /,
    ) -> Diagram: ...
