"""Reads a diagram module by module."""

from _gomdd_kernel import Diagram
from gomdd.mdd.diagrams import Nodes

_WORDS_PER_PART, _ROOT, _OWNER = 7, 4, 5  # of Part in kernel/diagram.hpp


class ModularNodes(Nodes):
    """A node may test a module in place of a variable: its children are for true, then false."""

    def __init__(self, diagram: Diagram) -> None:
        super().__init__(diagram)
        parts = memoryview(diagram.arrays()[5]).cast("I")
        owners, roots = parts[_OWNER::_WORDS_PER_PART], parts[_ROOT::_WORDS_PER_PART]
        self._roots = dict(zip(owners[:-1], roots[:-1], strict=True))

    def module(self, edge: int) -> int | None:
        """The root of the module that an edge tests, if it tests one."""
        return self._roots.get(self.position(edge))
