"""A cooling system with a standby train and three phases, as a GO-FLOW chart.

This study is our own, and comes from no paper. The plant is invented, and its data is illustrative.
"""

from pathlib import Path

import gomdd

FILE = Path(__file__).with_suffix(".toml")
PHASES = ("flooding", "injection", "recirculation", "mission")


def main() -> None:
    flow = gomdd.load(FILE)
    mission = gomdd.compile(flow)
    questions = [
        ("as designed", mission.failure()),
        ("without the standby train", mission.what_if(states={"C/valve": 2}).failure()),
        ("with one sump valve out of service", mission.what_if(states={"sump 2": 2}).failure()),
    ]
    evidence = {"one": {"24 h": True, "3 days": False}, "A": {"8 h": False}}
    print(
        f"{flow.name}: {len(flow.operators)} operators, {len(flow.points)} points",
        gomdd.intensities(flow, PHASES).table(absent=True),
        mission.cut_sets().table(8),
        mission.importance().table().head(8),
        mission.group_importance(),
        gomdd.Table("The mission fails", ("case", "probability"), questions),
        "Train A was down at 8 h. There was flow at 24 h, and none at 3 days.",
        mission.diagnose(signals=evidence).table().head(6),
        mission.sweep("pump_rate", [1e-5, 1e-4, 1e-3]),
        mission.uncertainty(),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
