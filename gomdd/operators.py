"""The way to the top-level package `operators`, also where a module of the user's has that name."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

_HOME = Path(__file__).resolve().parents[1] / "operators"


def _name_is_ours() -> bool:
    if "operators" in sys.modules:
        file = getattr(sys.modules["operators"], "__file__", None)
    else:
        file = getattr(find_spec("operators"), "origin", None)
    return file is not None and Path(file).resolve().parent == _HOME


if TYPE_CHECKING:
    from operators.internal import *  # noqa: F403
else:
    if _name_is_ours():
        _internal = import_module("operators.internal")
        # A pickle made where the name was taken looks for its classes under this module.
        sys.modules.update(
            (f"gomdd.{name}", module)
            for name, module in list(sys.modules.items())
            if name.startswith("operators.")
        )
    else:
        __path__ = [str(_HOME)]
        _internal = import_module(f"{__name__}.internal")
    globals().update({name: getattr(_internal, name) for name in _internal.__all__})
