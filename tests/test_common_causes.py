"""Groups of three against closed forms."""

import math

import pytest

import gomdd
from tests.models import texts, voting
from tests.oracle import close

Q = 0.02
ALPHA_TOTAL = 0.9 + 2 * 0.07 + 3 * 0.03
# Each model's factors, and the probability of one event that fails one, two or three members.
MODELS = {
    "beta-factor": ([0.1], (0.9 * Q, 0, 0.1 * Q)),
    "MGL": ([0.1, 0.3], (0.9 * Q, 0.1 * 0.7 * Q / 2, 0.1 * 0.3 * Q)),
    "alpha-factor": ([0.9, 0.07, 0.03], [a * Q / ALPHA_TOTAL for a in (0.9, 0.07, 3 * 0.03)]),
}


def group(k, model, factors, split=None, **fields):
    chart = voting(k, 3, **fields)
    chart.common_cause("pumps", ["u0", "u1", "u2"], model=model, factors=factors, split=split)
    return chart


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("data", [{"failure": Q}, {"rate": -math.log1p(-Q) / 100}])
def test_closed_forms(model, data):
    factors, events = MODELS[model]
    a, b, c = (1 - chance for chance in events)
    one, two, three = a * b**2 * c, a**2 * b**3 * c, a**3 * b**3 * c  # given members all work
    for k, working in ((1, 3 * one - 3 * two + three), (2, 3 * two - 2 * three), (3, three)):
        chart = group(k, model, factors, "probability", **data)
        assert gomdd.compile(chart).failure(time=100) == close(1 - working)
        assert gomdd.state_combination(chart, time=100)[2] == close(1 - working)


def test_events_appear_under_their_own_names():
    system = gomdd.compile(group(1, "beta-factor", [0.1], failure=Q))
    assert texts(system.cut_sets()) == ["pumps[u0,u1,u2](2)", "u0(2)-u1(2)-u2(2)"]
    assert system.importance()["pumps[u0,u1,u2]"].raw == close(1 / system.failure())
    assert system.what_if(states={"pumps[u0,u1,u2]": 1}).failure() == close((0.9 * Q) ** 3)
    assert system.diagnose(states={"u0": 2}).evidence_probability == close(1 - 0.982 * 0.998)


def test_members_must_stay_alike_in_a_study():
    chart, spread = gomdd.Chart(), {"distribution": "uniform", "low": 0, "high": 0.2}
    units = [chart.generator(name, failure=chart.parameter(name, spread)) for name in "ab"]
    chart.or_gate("out", units)
    chart.common_cause("both", units, model="beta-factor", factors=[0.1])
    system = gomdd.compile(chart)
    for attempt in (system.uncertainty, *(lambda n=n: system.sweep(n, [0.5]) for n in "ab")):
        with pytest.raises(gomdd.ModelError, match="different failure data"):
            attempt()


@pytest.mark.parametrize(
    ("members", "factors", "cause"),
    [
        (["u0", "u9"], [0.1], "unknown member 'u9'"),
        (["u0", "out"], [0.1], "good and failed"),
        (["u0", "odd"], [0.1], "different failure data"),
        (["u0", "u1"], [1.1], "within 0..1"),
        (["u0", "u1"], [0.1, 0.2], "2 factors"),
    ],
)
def test_bad_groups(members, factors, cause):
    chart = voting(1, 2, failure=Q)
    chart.component("odd", "out", failure=0.5)
    chart.common_cause("pumps", members, model="beta-factor", factors=factors)
    with pytest.raises(gomdd.ModelError, match=cause):
        chart.validate()
