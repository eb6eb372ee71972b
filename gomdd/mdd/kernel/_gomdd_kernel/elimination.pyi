from collections.abc import Sequence
from enum import Enum

from _gomdd_kernel import _Compiled, _Counts, _Floats, _Watch

class Plan:
    @property
    def cost(self) -> float: ...
    @property
    def roots(self) -> int: ...
    @property
    def width(self) -> float: ...
    def probabilities(
        self, table: _Floats, out: _Floats, threads: int, watch: _Watch, /
    ) -> None: ...
    def probability(
        self, root: int, table: _Floats, out: _Floats, threads: int, watch: _Watch, /
    ) -> None: ...
    def conditionals(
        self, root: int, table: _Floats, out: _Floats, threads: int, watch: _Watch, /
    ) -> list[int]: ...
    def cheapest(self, root: int, costs: _Floats, threads: int, watch: _Watch, /) -> list[int]: ...

class Outcome(Enum):
    OPEN = 0
    DIAGRAMS = 1
    ELIMINATION = 2
    NEITHER = 3

class Contest:
    def __init__(
        self,
        code: Sequence[int],
        roots: Sequence[int],
        states: Sequence[int],
        favours_declared: bool,
        diagram_memory: int,
        search_memory: int,
        watch: _Watch,
        /,
    ) -> None: ...
    @property
    def spent(self) -> float: ...
    @property
    def cost(self) -> float: ...
    @property
    def ran_out_of_memory(self) -> bool: ...
    def run(self, most: float, watch: _Watch, /) -> Outcome: ...
    def take_diagrams(self, watch: _Watch, /) -> _Compiled: ...
    def take_plan(self) -> tuple[Plan, _Counts]: ...
