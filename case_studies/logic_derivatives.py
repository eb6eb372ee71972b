"""The experiment of Zaitseva and Levashenko on logic derivatives, over a folder of PLA files.

    python -m case_studies.logic_derivatives FOLDER

Each output of a circuit is a structure function. By each input it has two direct derivatives:
where the output falls as the input falls, and where it rises. The other two are these reversed.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import gomdd

FALLS, RISES = (1, 0), (0, 1)


@dataclass(frozen=True)
class Circuit:
    inputs: int
    outputs: list[list[str]]  # for each, the cubes on which it is 1


def read_pla(path: Path) -> Circuit:
    """Of the Berkeley format's output marks only 1 counts, so a "don't care" is taken as 0."""
    sizes, marks = {}, ""
    for line in path.read_text(encoding="utf-8-sig").splitlines():
        words = line.partition("#")[0].replace("|", " ").split()
        if words[:1] in ([".i"], [".o"]) and len(words) == 2 and words[1].isdecimal():
            sizes[words[0]] = int(words[1])
        elif words[:1] == [".type"] and "f" not in "".join(words[1:]):
            raise gomdd.ModelError("its .type lists no cubes where outputs are 1", source=str(path))
        elif words and not words[0].startswith("."):
            marks += "".join(words).replace("2", "-").replace("4", "1")
    inputs, count = sizes.get(".i", 0), sizes.get(".o", 0)
    if not inputs or not count or len(marks) % (inputs + count) or set(marks) - set("01-~3"):
        raise gomdd.ModelError("its cubes do not fit its lines .i and .o", source=str(path))
    rows = [marks[at : at + inputs + count] for at in range(0, len(marks), inputs + count)]
    cubes = [[row[:inputs] for row in rows if row[inputs + at] == "1"] for at in range(count)]
    return Circuit(inputs, cubes)


def function_of(cubes: list[str], inputs: int) -> gomdd.StructureFunction:
    def product(cube: str) -> str:
        literals = (f"x{at} == {mark}" for at, mark in enumerate(cube, 1) if mark != "-")
        return f"min({', '.join(['1', *literals])})"

    expression = f"max({', '.join(['0', *map(product, cubes)])})"
    return gomdd.StructureFunction.from_expression(expression, [2] * inputs)


def derivatives(function: gomdd.StructureFunction) -> Iterator[gomdd.Derivative]:
    for name in function.components:
        for change in (FALLS, RISES):
            yield function.derivative(name, 1, 0, change=change)


def measure(path: Path) -> list[str | int | float]:
    circuit = read_pla(path)
    started = time.perf_counter()
    functions = [function_of(cubes, circuit.inputs) for cubes in circuit.outputs]
    nodes = sum(function.mdd().size for function in functions)
    built = time.perf_counter()
    found = [(each.size, each.count) for function in functions for each in derivatives(function)]
    seconds = [round(span, 3) for span in (built - started, time.perf_counter() - built)]
    sizes, vectors = zip(*found, strict=True)
    totals = (len(found), sum(sizes), max(sizes), sum(vectors))
    return [path.stem, circuit.inputs, len(functions), nodes, *totals, *seconds]


def study(folder: Path) -> gomdd.Table:
    if not (paths := sorted(folder.glob("*.[pP][lL][aA]"))):
        raise gomdd.ModelError("the folder holds no PLA file", source=str(folder))
    columns = ["circuit", "inputs", "outputs", "nodes", "derivatives", "their nodes", "largest"]
    columns += ["vectors", "seconds to build", "seconds to derive"]
    return gomdd.Table("Direct logic derivatives", columns, [measure(path) for path in paths])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python -m case_studies.logic_derivatives FOLDER")
    try:
        print(study(Path(sys.argv[1])))
    except (gomdd.GomddError, OSError, UnicodeError) as error:
        sys.exit(f"error: {error}")
