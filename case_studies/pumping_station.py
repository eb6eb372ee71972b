"""A pumping station with a cold spare and one crew, beside the same station taken as independent.

The station is invented, and its data is illustrative.
"""

from pathlib import Path
from typing import Any

import gomdd

FILE = Path(__file__).with_suffix(".toml")
YEAR = 8760


def designs() -> dict[str, gomdd.System]:
    """The station as it is built, and with one thing changed."""
    data = gomdd.load(FILE).to_dict()
    (pumps,) = data["dependencies"]

    def having(*dependencies: dict[str, Any]) -> gomdd.System:
        return gomdd.compile(gomdd.Chart.from_dict(data | {"dependencies": dependencies}))

    built = having(pumps)
    return {
        "as built": built,
        "taken as three running pumps, each with a crew": having(),
        "with a second crew": having(pumps | {"crews": 2}),
        "with a spare that always starts": built.what_if(parameters={"no_start": 0}),
        "with no common cause": built.what_if(parameters={"ragging": 0}),
        "while pump A is away": built.what_if(states={"A/pump": 2}),
    }


def comparison(systems: dict[str, gomdd.System]) -> gomdd.Table:
    rows = []
    for name, system in systems.items():
        steady = system.steady_state()
        yearly = (YEAR * steady.unavailability, YEAR * steady.frequency)
        rows.append((name, *yearly, system.unreliability(), system.mttf() / YEAR))
    columns = ("design", "hours short a year", "losses a year", "any in year 1", "MTTF (years)")
    return gomdd.Table("Short of flow", columns, rows)


def main() -> None:
    systems = designs()
    station = systems["as built"]
    print(
        comparison(systems),
        station.cut_sets().table(6),
        station.importance().table().head(6),
        station.uncertainty(samples=2000),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
