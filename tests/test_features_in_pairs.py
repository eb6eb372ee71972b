"""Places where two features meet, each against a closed form."""

import math

import pytest
import scipy.stats

import gomdd
from tests.oracle import close


def unit(parameters=None, chart=None, **fields):
    chart = gomdd.Chart(**chart or {})
    for name, value in (parameters or {}).items():
        chart.parameter(name, value)
    chart.generator("A", **fields)
    return chart


def pair(second=None, chart=None, group=None, **fields):
    chart = unit(None, chart, **fields)
    chart.or_gate("either", "A", chart.generator("B", **fields | (second or {})))
    chart.common_cause("both", ["A", "B"], model="beta-factor", factors=[0.1], **group or {})
    return chart


@pytest.fixture
def through_xml(tmp_path):
    def through_xml(chart):
        gomdd.save(chart, tmp_path / "tree.xml")
        return gomdd.load(tmp_path / "tree.xml")

    return through_xml


pytestmark = pytest.mark.filterwarnings("ignore::gomdd.FileNote")


def test_a_file_says_which_laws_its_export_froze(through_xml):
    tested = {"rate": 1e-6, "test_interval": 8760, "mttr": 8, "chart": {"mission_time": 87800}}
    with pytest.warns(gomdd.FileNote, match=r"no law for \['both\[A,B\]'\].*SIL are not"):
        through_xml(pair({"first_test": 4380}, **tested))
    together = pair({"first_test": "2 * 4380"}, **tested)
    found, expected = (gomdd.compile(c).mean_failure() for c in (through_xml(together), together))
    assert found == close(expected)


@pytest.mark.parametrize("more", [{"test_coverage": 0.9}, {"initial_failure": 0.01}])
def test_an_exported_test_can_be_averaged(through_xml, more):
    chart = pair({"first_test": 500}, {"mission_time": 1e4}, rate=1e-5, test_interval=1000, **more)
    found, expected = (gomdd.compile(c).mean_failure() for c in (through_xml(chart), chart))
    assert found == close(expected)


def test_a_unit_is_not_converted_twice(through_xml):
    yearly = unit({"l": "0.1/yr"}, {"time_unit": "yr", "mission_time": 1}, rate="l")
    system = gomdd.compile(through_xml(yearly))
    assert system.what_if(parameters={"l": 0.2}).failure() == close(-math.expm1(-0.2))
    with pytest.raises(gomdd.ModelError, match="seems to convert it"):
        system.what_if(parameters={"l": "0.2/yr"})
    with pytest.raises(gomdd.ModelError, match="seems to convert it"):
        system.sweep("l", ["0.2/yr"])
    doubled = gomdd.compile(unit({"l": 1e-5}, rate="2 * l")).what_if(parameters={"l": "0.1/yr"})
    assert doubled.failure(time="1 yr") == close(-math.expm1(-0.2))


@pytest.mark.parametrize("stated", ["1e-7/h", 100])
def test_a_sweep_reads_bare_values_as_a_what_if_does(stated):
    system = gomdd.compile(unit({"l": stated}, {"mission_time": 1000}, rate="l [FIT]"))
    expected = close(-math.expm1(-2e-4))
    assert system.what_if(parameters={"l": 200}).failure() == expected
    assert system.sweep("l", [200]).failure[0] == expected
    assert system.sweep("l", ["200 FIT"]).failure[0] == expected
    with pytest.raises(gomdd.ModelError, match="a unit, or none"):
        system.sweep("l", [200, "200 FIT"])


RATE, TIME = '<parameter name="l"/>', "<system-mission-time/>"


def divided(top, *divisors):
    return f"<div>{top}{''.join(f'<float value={str(d)!r}/>' for d in divisors)}</div>"


def parameter(name, unit, definition):
    return f'<define-parameter name="{name}" unit="{unit}">{definition}</define-parameter>'


YEARLY = parameter("l", "years-1", '<float value="0.876"/>')
HOURS = parameter("n", "hours", '<float value="8760"/>')
BETA = '<beta-deviate><float value="876"/><float value="124"/></beta-deviate>'


@pytest.mark.parametrize(
    ("law", "parameters", "hazard"),
    [
        (
            RATE + '<parameter name="t"/>',
            YEARLY + parameter("t", "years", divided(TIME, 8760)),
            0.876,
        ),
        (f'{RATE}<div>{TIME}<parameter name="n"/></div>', YEARLY + HOURS, 0.876),
        (divided(RATE, 12, 730) + TIME, YEARLY, 0.876),
        (divided(divided(RATE, 52), 168) + TIME, YEARLY, 0.876 * 8760 / 52 / 168),
        (divided(RATE, 8000) + TIME, YEARLY, 0.876 * 8760 / 8000),
        (divided(RATE, 1e3, 1e6) + TIME, parameter("l", "fit", '<float value="1e5"/>'), 0.876),
        (divided(RATE, 2) + TIME, YEARLY, 0.438),
        (f'{RATE}<parameter name="n"/>', parameter("l", "years-1", BETA) + HOURS, 0.876),
    ],
)
def test_open_psa_units_that_a_formula_converts_by_hand(tmp_path, law, parameters, hazard):
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="T"><define-gate name="top"><event name="e"/>'
        '</define-gate></define-fault-tree><model-data><define-basic-event name="e">'
        f"<exponential>{law}</exponential></define-basic-event>{parameters}</model-data></opsa-mef>"
    )
    assert gomdd.compile(gomdd.load(tmp_path / "tree.xml")).failure() == close(-math.expm1(-hazard))


@pytest.mark.parametrize(
    "law",
    [
        {"lifetime": scipy.stats.uniform(7000, 50)},
        {"lifetime": scipy.stats.triang(0.5, 7000, 100)},
        {"lifetime": scipy.stats.norm(7000, 1)},
        {"weibull": {"scale": 7000, "shape": 5000}},
        {"failure": "weibull(7000, 5000, 0, time)"},
    ],
)
def test_a_narrow_lifetime_is_one_loss(law):
    assert gomdd.compile(unit(**law)).mean_frequency(end=1e4) == close(1e-4)


def test_a_unit_that_fails_straight_after_each_test_is_one_loss_a_test():
    system = gomdd.compile(unit(rate=10, test_interval=8760))
    assert system.mean_frequency(end=400 * 8760) == close(1 / 8760, rel=1e-7)
    assert system.sil(end=400 * 8760).pfh == close(1 / 8760, rel=1e-7)


@pytest.mark.parametrize(
    ("figure", "failure"),
    [("exp(-1e-18 * time)", 1e-18), ("1 - 1e-20", 1e-20), ("0.99999999999999999999", 1e-20)],
)
def test_reliability_keeps_its_digits_through_parameters(figure, failure):
    system = gomdd.compile(unit({"r": figure, "s": "r"}, {"mission_time": 1}, reliability="s"))
    assert system.failure() == close(failure)
    assert system.sweep("r", [0.75]).failure[0] == 0.25


@pytest.mark.parametrize(
    ("chart", "words"),
    [
        (pair(failure="exponential(1e-3, time)"), "splits the probability of a formula"),
        (unit(rate="ite(time < 100, 1e-2, 1e-5)"), "rate of 'A' changes with time"),
        (
            unit(rate=1e-6, test_interval=9, diagnostic_coverage=1, test_coverage=0.9),
            "test_coverage has no effect",
        ),
        (
            pair(group={"detected_factors": [0.1]}, rate=1, test_interval=9, diagnostic_coverage=0),
            "detected_factors have no effect",
        ),
    ],
)
def test_figures_that_would_surprise_get_a_note(chart, words):
    with pytest.warns(gomdd.FileNote, match=words):
        chart.validate()


def test_detected_trips_is_no_text():
    with pytest.raises(gomdd.ModelError, match="True or False"):
        gomdd.compile(unit(rate=1e-6)).sil(end=10, detected_trips="no")
