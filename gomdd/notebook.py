"""Lets models show as pictures in a notebook without importing the layer that draws them."""

from collections.abc import Callable
from typing import Any, ClassVar

from gomdd.errors import GomddError


class Pictured:
    """Something that can be drawn. The package supplies `_painter` when it is imported."""

    _painter: ClassVar[Callable[[Any], str]]

    def _repr_svg_(self) -> str | None:
        try:
            return Pictured._painter(self)
        except GomddError:
            return None  # the notebook falls back to the text form
