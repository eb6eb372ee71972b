"""The application, and what happens round every command."""

import dataclasses
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from gomdd.analysis.tables import printable
from gomdd.cli.options import Source
from gomdd.errors import FileNote, naming
from gomdd.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  gomdd {line}" for line in lines)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gomdd {__version__}")
        raise typer.Exit


@app.callback(epilog=_examples("new plant.xlsx", "analyze plant.xlsx", "report plant.xlsx"))
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Exact reliability analysis of GO charts, fault trees and multi-state systems."""


def _flattened(function: Callable[..., None]) -> list[inspect.Parameter]:
    """A parameter whose type is a dataclass stands for the fields of that class."""
    own, grouped = [], list[inspect.Parameter]()
    for parameter in inspect.signature(function).parameters.values():
        if dataclasses.is_dataclass(group := parameter.annotation):
            grouped += inspect.signature(group).parameters.values()  # type: ignore[arg-type]
        else:
            own.append(parameter)
    return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own + grouped]


def command(*examples: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a command. Its errors name the file, and notes on files go to standard error."""

    def register(function: Callable[..., None]) -> Callable[..., None]:
        def run(**given: Any) -> None:
            arguments = {}
            for name, parameter in inspect.signature(function).parameters.items():
                if dataclasses.is_dataclass(group := parameter.annotation):
                    fields = inspect.signature(group).parameters  # type: ignore[arg-type]
                    arguments[name] = group(**{f: given[f] for f in fields})  # type: ignore[operator]
                else:
                    arguments[name] = given[name]
            source: Source | None = arguments.get("source")

            def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
                if issubclass(category, FileNote):
                    print("note:", printable(str(message)), file=sys.stderr)
                    if source:
                        source.notes.append(str(message))

            is_single = source is not None and len(source.files) == 1
            with warnings.catch_warnings(action="always", category=FileNote):
                warnings.showwarning = show
                with naming(str(source.files[0]) if source and is_single else None):
                    function(**arguments)

        parameters = _flattened(function)
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__doc__ = function.__doc__
        lines = (f"{function.__name__} {example}" for example in examples)
        app.command(function.__name__, epilog=_examples(*lines))(run)
        return function

    return register
