"""Table 2 of Zaitseva and Levashenko, "Multi-State System Analysis Based on Multiple-Valued
Decision Diagram". The structure function is the one that the paper's formulas imply."""

import math

import gomdd

PROBABILITIES = {"x1": [0.2, 0.8], "x2": [0.2, 0.8], "x3": [0.1, 0.2, 0.2, 0.5]}
MEASURES = ("structural", "modified structural", "Birnbaum", "criticality", "CDRI")
TABLE_2 = {
    "x1": (0.375, 0.750, 0.180, 0.265, 0.551),
    "x2": (0.375, 0.750, 0.180, 0.265, 0.551),
    "x3": (0.750, 1, 0.960, 0.706, 0.551),
}
EXPLANATION = """\
Criticality divides by P(system = 0), as Table 2 and the classical measure do; equation 4.4 has
P(system = 1). CDRI and DIRI follow equation 4.5, and Table 2 does not. Its CDRI is
structural x P(component = 0) / P(system = 0) = {}, and its DIRI, {:.3f}, follows from that."""


def function() -> gomdd.StructureFunction:
    expression = "min(x1 + x2, lookup(x3, 0, 1, 2, 2))"
    return gomdd.StructureFunction.from_expression(expression, PROBABILITIES)


def printed_indices() -> tuple[list[float], float]:
    """CDRI and DIRI as Table 2 has them."""
    phi = function()
    steps = phi.state_importance(1, derivative="direct")
    cdri = [steps[x, 1].structural * p[0] / phi.failure(1) for x, p in PROBABILITIES.items()]
    others = (math.prod(1 - c for c in cdri[:at] + cdri[at + 1 :]) for at in range(len(cdri)))
    return cdri, sum(own * rest for own, rest in zip(cdri, others, strict=True))


def main() -> None:
    phi = function()
    steps = phi.state_importance(1, derivative="direct")
    rows = [
        (name, *entry)
        for name, printed in TABLE_2.items()
        for entry in zip(MEASURES, printed, steps[name, 1], strict=True)
    ]
    rows.append(("all", "DIRI", 0.333, steps.diri(1)))
    title = "Table 2: the step from state 1 to 0, at system state 1"
    cdri, diri = printed_indices()
    print(
        phi.probabilities(),
        gomdd.Table(title, ("component", "measure", "paper", "computed"), rows),
        EXPLANATION.format(", ".join(f"{index:.3f}" for index in cdri), diri),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
