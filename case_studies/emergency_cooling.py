"""An emergency cooling system with timed demands, a standby train, sub-charts and common causes.

The plant is invented, and its data is illustrative.
"""

from pathlib import Path

import gomdd

FILE = Path(__file__).with_suffix(".toml")


def main() -> None:
    chart = gomdd.load(FILE)
    cooling, start = gomdd.compile(chart, "cooling"), gomdd.compile(chart, "start")
    questions = [
        ("as designed", cooling.failure()),
        ("without the standby train", cooling.what_if(states={"call": 2}).failure()),
        ("with off-site power lost", cooling.what_if(states={"grid": 5}).failure()),
        ("averaged over the mission (PFDavg)", cooling.mean_failure()),
    ]
    print(
        f"{chart.name}: {len(chart.operators)} operators, at {chart.mission_time:g} hours",
        cooling.probabilities(),
        cooling.cut_sets().table(8),
        cooling.importance().table().head(8),
        gomdd.Table("No cooling within 10 minutes", ("case", "probability"), questions),
        f"A spurious start has probability {start.premature():.3g}.",
        start.premature_sets().table(4),
        cooling.sweep("test_interval", [168, 730, 2190]),
        cooling.uncertainty(),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
