"""A small risk model, in which the signals of a GO chart are the event trees' functional events.

The systems share their supports, so multiplying their probabilities of failure would be wrong.
The plant is invented, and its data is illustrative.
"""

from pathlib import Path

import gomdd

FILE = Path(__file__).with_suffix(".toml")


def main() -> None:
    chart = gomdd.load(FILE)
    result, damage = gomdd.sequences(chart), gomdd.compile(chart, "damage")
    signals = gomdd.signals(chart, ["diesels", "steam feed"])
    blackout = [
        ("exact", result["loss of power", "blackout"].probability),
        ("as if the systems were independent", signals["diesels"][2] * signals["steam feed"][2]),
    ]
    print(
        chart.name,
        result,
        gomdd.Table("A blackout with no steam feed", ("method", "probability"), blackout),
        damage.cut_sets().table(6),
        damage.importance().table().head(6),
        damage.uncertainty(),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
