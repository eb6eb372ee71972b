"""Where a dependency lies among the variables and in the table of weights."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from gomdd.quantities.markov.chain import Flags
from gomdd.quantities.markov.rules import failed_members


@dataclass(frozen=True)
class DependentGroup:
    """The variable of a dependency. Its state is a number with a bit for each failed member."""

    name: str
    variable: int
    first_row: int
    bits: int
    members: Mapping[int, int]
    """By bit, the variable of each member that the model reads and that is not forced."""

    def __hash__(self) -> int:
        return self.variable

    @property
    def size(self) -> int:
        return 1 << self.bits

    @property
    def rows(self) -> slice:
        return slice(self.first_row, self.first_row + self.size)

    @cached_property
    def failed(self) -> Flags:
        """By bit and state."""
        return failed_members(self.bits)
