"""Both exact solvers against enumeration, and cut sets that are found without a diagram."""

import random

import pytest

import gomdd
from gomdd.systems.model import parts_of
from tests.oracle import as_set
from tests.random_charts import BASIC, EVERY_TYPE, random_chart


def fault_tree(seed, negations, events=14, gates=24):
    rng, chart = random.Random(seed), gomdd.Chart()
    names = [chart.generator(f"e{at}", failure=rng.uniform(0.01, 0.3)) for at in range(events)]
    for at in range(gates):
        inputs = rng.sample(names[-12:], 2) + rng.sample(names, rng.randint(0, 2))
        name = chart.k_of_n(f"g{at}", inputs, k=rng.randint(1, len(inputs)))
        if rng.random() < negations:
            name = chart.value_gate(f"not {at}", name, low=1, high=1, inside=2, outside=1)
        names.append(name)
    chart.outputs = [names[-1]]
    return chart


def without_diagrams(chart):
    system = gomdd.compile(chart, method="elimination")
    parts_of(system).levels.has_diagrams = False
    return system


def check_bounds(chart, level):
    expected, system = gomdd.compile(chart, method="diagrams"), without_diagrams(chart)

    def query(system, **bounds):
        return system.cut_sets(level, **bounds) if level else system.premature_sets(**bounds)

    every = list(query(expected))
    least = every[len(every) // 2].probability if every else 0.1
    for order, chance in [(0, None), (1, None), (3, None), (99, 0), (None, least), (2, least)]:
        found, wanted = (
            query(s, max_order=order, min_probability=chance) for s in (system, expected)
        )
        assert as_set(found) == as_set(wanted)
        assert (found.count, found.truncated) == (wanted.count, wanted.truncated)


@pytest.mark.parametrize("seed", range(40))
def test_bounded_cut_sets_of_trees(seed):
    check_bounds(fault_tree(seed, negations=(0, 0.05, 0.3)[seed % 3]), 1)


@pytest.mark.parametrize("seed", range(60))
def test_bounded_cut_sets_of_charts(seed):
    data = random_chart(seed, EVERY_TYPE if seed % 2 else (*BASIC, 3), seed % 5 == 0, seed % 3 > 0)
    for level in range(data["states"]):
        check_bounds(gomdd.Chart.from_dict(data), level)
