"""Files to models and back. The ending of a file's name chooses its format."""

import hashlib
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gomdd.analysis.numbering import Numbering, one_or_many
from gomdd.chart import Chart
from gomdd.chart.plain_data import collector_paused
from gomdd.errors import FileNote, ModelError, brief, naming
from gomdd.formats import files, toml_json
from gomdd.formats.files import PathLike
from gomdd.formats.models import Loadable as Loadable
from gomdd.formats.tables import models as tables
from gomdd.systems.function import StructureFunction
from gomdd.systems.origin import set_origin

_TABLES = (*tables.TEXT_ENDINGS, *tables.WORKBOOK_ENDINGS)
_READ = (".toml", ".json", ".xml", ".opsa", *_TABLES)
_WRITTEN = (".toml", ".json", ".csv", ".xlsx", ".xml")
_EXAMPLES = Path(__file__).parent.parent / "examples"


def ending(path: Path, known: Iterable[str]) -> str:
    if path.suffix.lower() not in known:
        raise ModelError(f"the file's name must end in one of {', '.join(known)}", source=str(path))
    return path.suffix.lower()


def load(
    path: PathLike | Iterable[PathLike],
    *more: PathLike,
    states: int | None = None,
    mission_time: float | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Any:
    """Read a Chart or a StructureFunction from TOML, JSON, CSV, XLSX or Open-PSA XML.

    An Open-PSA model may be split over several files. `states` is N for a chart in a table,
    `mission_time` replaces the chart's, `encoding` names a code page and `sheet` a worksheet.
    """
    paths = [files.as_path(entry) for entry in (*one_or_many(path), *more)]
    if not paths:
        raise ModelError("no file is given")
    suffixes = [ending(entry, _READ) for entry in paths]
    is_xml = set(suffixes) <= {".xml", ".opsa"}
    source = str(paths[0]) if len(paths) == 1 else None
    contents = []
    for entry in paths:
        with naming(str(entry)):
            contents.append(files.read_bytes(entry))
    with naming(source), collector_paused(), _notes_recorded() as notes:
        if len(paths) > 1 and not is_xml:
            raise ModelError("only an Open-PSA model can be split over several files")
        if sheet is not None and suffixes[0] not in _TABLES:
            raise ModelError("sheet applies only to a workbook")
        if columns and suffixes[0] not in _TABLES:
            raise ModelError("columns applies only to a table")
        if states is not None and suffixes[0] not in _TABLES:
            raise ModelError("states applies only to a chart in a table; this file states its own")
        model: Loadable
        if is_xml:
            from gomdd.formats.openpsa import elements, reader

            pairs = zip(contents, paths, strict=True)
            model = reader.read([elements.parse(*pair, encoding, source is None) for pair in pairs])
        elif suffixes[0] in _TABLES:
            model = tables.read(
                contents[0], paths[0], tables.Options(states, encoding, sheet, columns)
            )
        else:
            data = toml_json.parse(files.decode(contents[0], paths[0], encoding), suffixes[0])
            is_function = "kind" in data or ("components" in data and "operators" not in data)
            model = StructureFunction.from_dict(data) if is_function else Chart.from_dict(data)
        if isinstance(model, Chart):
            if mission_time is not None:
                model.mission_time = mission_time
        elif mission_time is not None or states is not None:
            raise ModelError("a structure function takes neither a time nor states")
    digests = {str(p): hashlib.sha256(c).hexdigest() for p, c in zip(paths, contents, strict=True)}
    set_origin(model, ", ".join(map(str, paths)), digests, notes)
    return model


@contextmanager
def _notes_recorded() -> Iterator[list[str]]:
    """The notes that are given meanwhile. They still reach the user."""
    notes: list[str] = []
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield notes
    finally:
        notes += [str(w.message) for w in caught or () if issubclass(w.category, FileNote)]
        for warning in caught or ():
            warnings.warn(warning.message, stacklevel=4)


def save(
    model: Loadable,
    path: PathLike,
    *,
    output: str | int | None = None,
    level: int | str | None = None,
) -> None:
    """Write a model, atomically. What the format cannot hold is refused.

    Open-PSA XML holds the fault tree of one `level`, for one `output` or for each.
    """
    target = files.as_path(path)
    suffix = ending(target, _WRITTEN)
    with naming(str(target)), collector_paused():
        if not isinstance(model, Loadable):
            raise ModelError(f"expected a Chart or a StructureFunction, not {brief(model)}")
        if suffix == ".xml":
            data = files.encode(_fault_tree(model, output, level))
        elif output is not None or level is not None:
            raise ModelError("output and level apply only to Open-PSA XML")
        else:
            for name, operator in model.operators.items() if isinstance(model, Chart) else ():
                if getattr(operator, "lifetime", None) is not None:
                    raise ModelError(
                        f"operator {name!r}: a file cannot hold a scipy.stats lifetime"
                    )
            if suffix in _TABLES:
                data = tables.table_bytes(model, target)
            else:
                data = files.encode(toml_json.dump(model.to_dict(), suffix))
    files.write_bytes(target, data)


def _fault_tree(model: Loadable, output: str | int | None, level: int | str | None) -> str:
    from gomdd.formats.openpsa import writer

    if not isinstance(model, Chart):
        raise ModelError("Open-PSA XML holds the fault tree of a chart, not a structure function")
    flat = model._flat()
    outputs = flat.outputs if output is None else (str(output),)
    return writer.write(
        flat, outputs, Numbering(flat.worst, names=flat.header.value_names).level(level)
    )


def example(name: str = "water_supply") -> Any:
    """A model that comes with gomdd: the chart "water_supply", or the function "service_system"."""
    known = sorted(file.stem for file in _EXAMPLES.glob("*.toml"))
    if name not in known:
        raise ModelError(f"unknown example {brief(name)}; there are {', '.join(known)}")
    return load(_EXAMPLES / f"{name}.toml")
