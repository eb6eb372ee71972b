"""The example of Kvassay and Kostolny, "Enumeration of Minimal Cut Vectors for Performing
Reliability Analysis Based on Multi-Valued Decision Diagrams"."""

import gomdd

CUT_VECTORS = {
    1: [(0, 0, 2), (0, 1, 0)],
    2: [(0, 1, 2), (2, 0, 2), (2, 1, 0)],
    3: [(1, 1, 2), (2, 0, 2), (2, 1, 1)],
}
TABLE = [[[0, 0, 0], [0, 1, 1]], [[1, 1, 1], [1, 2, 2]], [[1, 1, 1], [1, 2, 3]]]
EXPLANATION = """\
The table here is the one function that has the paper's vectors, so the agreement shows that they
are consistent and minimal. The vector (2,0,2) serves both level 2 and level 3."""


def main() -> None:
    phi = gomdd.StructureFunction.from_table(TABLE)
    rows = [
        (level, str(printed), str(found), ", ".join(map(str, found.levels)))
        for level, vectors in CUT_VECTORS.items()
        for printed, found in zip(vectors, sorted(phi.minimal_cut_vectors(level)), strict=True)
    ]
    columns = ("level", "paper", "computed", "levels served")
    print(gomdd.Table("Minimal cut vectors", columns, rows), EXPLANATION, sep="\n\n")


if __name__ == "__main__":
    main()
