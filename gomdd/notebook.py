"""Lets models show as pictures in a notebook without importing the layer that draws them."""

from collections.abc import Callable
from typing import Any, ClassVar

from gomdd.errors import GomddError


class Pictured:
    """Something that can be drawn. The package supplies `painter` when it is imported."""

    painter: ClassVar[Callable[[Any], str]]

    def _repr_svg_(self) -> str | None:
        try:
            return Pictured.painter(self)
        except GomddError:
            return None  # the notebook falls back to the text form
