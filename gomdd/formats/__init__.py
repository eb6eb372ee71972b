"""Files to models and back. The ending of a file's name chooses its format."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from gomdd.analysis.numbering import Numbering, one_or_many
from gomdd.chart import Chart
from gomdd.chart.plain_data import collector_paused
from gomdd.errors import ModelError, brief, naming
from gomdd.formats import chart_table, files, function_table, sheets, toml_json
from gomdd.formats.files import PathLike
from gomdd.systems.function import StructureFunction

Loadable: TypeAlias = Chart | StructureFunction

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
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
    with naming(source), collector_paused():
        if len(paths) > 1 and not is_xml:
            raise ModelError("only an Open-PSA model can be split over several files")
        if sheet is not None and suffixes[0] not in (".xlsx", ".xlsm"):
            raise ModelError("sheet applies only to a workbook")
        if states is not None and suffixes[0] not in _TABLES:
            raise ModelError("states applies only to a chart in a table; this file states its own")
        model: Loadable
        if is_xml:
            from gomdd.formats.openpsa import elements, reader

            pairs = zip(contents, paths, strict=True)
            model = reader.read([elements.parse(*pair, encoding, source is None) for pair in pairs])
        elif suffixes[0] in _TABLES:
            model = _read_table(contents[0], paths[0], states, encoding, sheet)
        else:
            data = toml_json.parse(files.decode(contents[0], paths[0], encoding), suffixes[0])
            is_function = "kind" in data or ("components" in data and "operators" not in data)
            model = StructureFunction.from_dict(data) if is_function else Chart.from_dict(data)
        if isinstance(model, Chart):
            model._source = source or ", ".join(map(str, paths))
            if mission_time is not None:
                model.mission_time = mission_time
        elif mission_time is not None or states is not None:
            raise ModelError("a structure function takes neither a time nor states")
    model._files = {
        str(p): hashlib.sha256(c).hexdigest() for p, c in zip(paths, contents, strict=True)
    }
    return model


def _read_table(
    data: bytes,
    path: Path,
    states: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Loadable:
    def has_header(grid: sheets.Grid) -> bool:
        return bool(chart_table.header_row(grid) or function_table.header_row(grid))

    if path.suffix.lower() in (".xlsx", ".xlsm"):
        grid = sheets.read_xlsx(data, sheet, has_header)
    else:
        grid = sheets.read_csv(files.decode(data, path, encoding), has_header)
    if top := chart_table.header_row(grid):
        return chart_table.read(grid, top, path, states)
    if top := function_table.header_row(grid):
        return function_table.read(grid, top, path)
    number, widest = max(grid.rows.items(), key=lambda row: len(row[1]), default=(1, ()))
    raise ModelError(
        "no header row: a chart needs the columns 'id' and 'type', and a structure function"
        f" the column 'system'; row {number} has {brief(list(widest))}"
    )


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
                data = _table_bytes(model, target)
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


def _table_bytes(model: Any, path: Path) -> bytes:
    """Reading a table forgives much, so read it back to be sure that nothing changed."""
    form: Any = chart_table if isinstance(model, Chart) else function_table
    rows = form.rows_of(model)
    is_csv = path.suffix.lower() == ".csv"
    data = sheets.csv_bytes(rows) if is_csv else sheets.xlsx_bytes([("model", rows)], exact=True)
    try:
        read_back = _read_table(data, path)
        changed = (
            form.difference(model, read_back) if type(read_back) is type(model) else "its names"
        )
    except ModelError as error:
        changed = f"this model, which would be misread ({error.problems[0]})"
    if changed:
        raise ModelError(f"a table cannot hold {changed} exactly; save as TOML or JSON")
    return data


def example(name: str = "water_supply") -> Any:
    """A model that comes with gomdd: the chart "water_supply", or the function "service_system"."""
    known = sorted(file.stem for file in _EXAMPLES.glob("*.toml"))
    if name not in known:
        raise ModelError(f"unknown example {brief(name)}; there are {', '.join(known)}")
    return load(_EXAMPLES / f"{name}.toml")
