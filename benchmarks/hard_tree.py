"""A fault tree whose diagram does not fit: its probability, and its cut sets of low order.

Usage: python -m benchmarks.hard_tree FILE
Each job starts from the loaded chart, in a process of its own.
"""

import argparse
from pathlib import Path

import gomdd
from benchmarks.timing import isolated, short, timed


def _measure(tree: Path, max_order: int | None) -> tuple[float, float]:
    chart = gomdd.load(tree)

    def job() -> float:
        system = gomdd.compile(chart, progress=False)
        return system.cut_sets(max_order=max_order).count if max_order else float(system.failure())

    return timed(job)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path)
    tree = parser.parse_args().tree
    rows = []
    for max_order in (None, 3, 4):
        (spent, result), peak = isolated(_measure, tree, max_order)
        job = f"cut sets up to order {max_order}" if max_order else "probability"
        rows.append((job, result, short(spent), short(peak)))
    print(gomdd.Table(tree.stem, ("job", "result", "time (s)", "peak memory (MB)"), rows))


if __name__ == "__main__":
    main()
