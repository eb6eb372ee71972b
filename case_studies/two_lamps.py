"""Two lamps on one battery, the usual first example of GO-FLOW, beside its closed form."""

import math

import gomdd

RATE, HOURS = 0.001, 10


def closed_form() -> list[float]:
    """Given the battery, the lamps are independent. A lamp that is lit sooner has aged longer."""
    battery, lamp, premature, obeys = 0.9, 0.8, 0.1, 0.7
    on_demand, lasts = (1 - premature) * obeys, math.exp(-RATE * HOURS)
    closed = premature + on_demand
    second = premature * lasts + on_demand
    first_lamp = [0, premature, closed, closed * lasts, closed * lasts, closed * lasts**2]
    second_lamp = [0, premature, premature, premature * lasts, second, second * lasts]
    return [
        battery * (1 - (1 - lamp * one) * (1 - lamp * two))
        for one, two in zip(first_lamp, second_lamp, strict=True)
    ]


def main() -> None:
    flow = gomdd.example("two_lamps")
    found, light = gomdd.intensities(flow), gomdd.compile(flow, "light")
    rows = list(zip(flow.points, found["light"], map(float, closed_form()), strict=True))
    print(
        found,
        gomdd.Table("The light", ("point", "gomdd", "closed form"), rows),
        light.cut_sets().table(8),
        light.importance(),
        "The light was on at 10 h, and is off at 20 h.",
        light.diagnose(signals={"light": {"10 h": True, "20 h": False}}),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
