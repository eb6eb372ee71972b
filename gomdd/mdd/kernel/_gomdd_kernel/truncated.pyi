from collections.abc import Sequence

from _gomdd_kernel import Family, _Floats, _Watch

def negated_variables(
    code: Sequence[int], root: int, variables: int, watch: _Watch, /
) -> list[int]: ...
def minimal_sets(
    code: Sequence[int],
    root: int,
    states: Sequence[int],
    nominal: Sequence[int],
    costs: _Floats,
    order: int,
    cost: float,
    watch: _Watch,
    /,
) -> tuple[Family, bool | None]: ...
