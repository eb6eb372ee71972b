"""Describes the public interface of whichever gomdd is imported.

    python -m tests.interface > tests/interfaces/COMMIT.json

records a release, which tests/test_interface.py then holds for ever.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import shlex
import tempfile
from pathlib import Path

import typer.main

import gomdd
from gomdd.cli import main
from gomdd.cli.app import app

# Results are made by queries, so their constructors are no part of the promise.
CONSTRUCTED = ("Chart", "SubChart", "FlowChart", "FlowSubChart", "Cumulative", "ModelError")

TIMED = """
mission_time = 100
parameters = { q = { distribution = "lognormal", mean = 1e-3, error_factor = 3 } }
operators = [{ id = "a", type = 5, rate = "q", repair_rate = 0.1 }]
"""
EARLY = 'operators = [{ id = "a", type = 5, failure = 0.1, premature = 0.1 }]'
COMMANDS = (
    "check water.toml",
    "analyze water.toml --force 2=1",
    "analyze early.toml",
    "analyze function.toml",
    "cuts water.toml --max-order 1",
    "cuts function.toml --vectors",
    "paths water.toml",
    "importance water.toml --fussell-vesely",
    "importance function.toml --by-state --fussell-vesely --derivative direct",
    "diagnose water.toml --signal 5=1",
    "curve timed.toml",
    "uncertainty timed.toml --samples 100",
    "sweep timed.toml --vary q=0.1,0.2",
)


def arguments(function):
    return [
        f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" = {p.default!r}")
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    names = {name for name in dir(kind) if name[0] != "_"}
    for base in kind.__mro__:
        if base.__module__.partition(".")[0] not in ("gomdd", "operators"):
            names -= set(dir(base))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
    return sorted(names | set(getattr(kind, "model_fields", ())))


def python_interface():
    found = {}
    for name in gomdd.__all__:
        thing = getattr(gomdd, name)
        found[name] = arguments(thing) if inspect.isfunction(thing) or name in CONSTRUCTED else None
        for member in members(thing) if inspect.isclass(thing) else ():
            value = getattr(thing, member, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            found[f"{name}.{member}"] = arguments(value) if is_method else None
    system = gomdd.compile(gomdd.example())
    results = [system, gomdd.example("service_system"), system.cut_sets(), system.mdd()]
    results += [system.minimal_cut_vectors(), system.derivative("2", 1, 2)]
    for result in (*results, gomdd.joint(gomdd.example()), gomdd.ModelError("")):
        for name in vars(result):
            found |= {f"{type(result).__name__}.{name}": None} if name[0] != "_" else {}
    return found


def flags():
    return {
        name: sorted(flag for p in command.params for flag in p.opts if flag[0] == "-")
        for name, command in typer.main.get_command(app).commands.items()
    }


def fields(data, path=""):
    """Each place in a JSON document, with the type of what stands there."""
    if isinstance(data, dict):
        return {found for key, item in data.items() for found in fields(item, f"{path}.{key}")}
    if isinstance(data, list):
        return {f"{path} list"}.union(*(fields(item, f"{path}[]") for item in data))
    kind = {bool: "bool", str: "text", type(None): "null"}.get(type(data), "number")
    return {f"{path} {kind}"}


def json_fields():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        gomdd.save(gomdd.example(), "water.toml")
        gomdd.save(gomdd.example("service_system"), "function.toml")
        Path("timed.toml").write_text(TIMED)
        Path("early.toml").write_text(EARLY)
        for command in COMMANDS:
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
                main([*shlex.split(command), "--json"])
            found[command] = sorted(fields(json.loads(out.getvalue())))
    return found


def interface():
    return {"python": python_interface(), "flags": flags(), "json": json_fields()}


if __name__ == "__main__":
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        for section, entries in interface().items()
    )
    print("{" + "\n},\n".join(sections) + "\n}}")
