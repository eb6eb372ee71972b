"""A safety function from sensors to valves: the SIL it reaches, and what would raise it.

The plant is invented, and its data is illustrative.
"""

from pathlib import Path

import gomdd

FILE = Path(__file__).with_suffix(".toml")
CHANGES: dict[str, dict[str, float | str]] = {
    "as designed": {},
    "stagger the valves' tests": {"second_first": "6 months"},
    "test twice a year": {"proof_test": "6 months"},
    "overhaul every 5 years": {"overhaul": "5 years"},
    "add a leak test": {"valve_coverage": 0.95},
    "all four": {
        "second_first": "3 months",
        "proof_test": "6 months",
        "overhaul": "5 years",
        "valve_coverage": 0.95,
    },
}


def main() -> None:
    system = gomdd.compile(gomdd.load(FILE))
    designed, rows = system.sil(detected_trips=True), []
    for change, parameters in CHANGES.items():
        found = system.what_if(parameters=parameters).sil()
        rows.append((change, found.pfd_avg, found.low_demand))
    options = gomdd.Table("What would raise the SIL", ("change", "PFDavg", "SIL"), rows)
    print(system.name, designed, designed.shares_table(), options, sep="\n\n")


if __name__ == "__main__":
    main()
