"""What `gomdd analyze` and the report both say of one output."""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gomdd.analysis.sets import Kind, StateSet
from gomdd.analysis.tables import Cell, Chance, Table
from gomdd.chart import Chart
from gomdd.errors import LimitError, ModelError, brief
from gomdd.systems.model import Level, Model
from gomdd.systems.system import System
from gomdd.views.json_forms import fields_of, sets_form

_LONGEST_SET = 12
_NOT_COHERENT = "Not coherent: a set fails the level if every other operator is nominal."


def chosen_levels(model: Model, level: Level) -> Sequence[int]:
    """In the user's numbers: the level named, or else all."""
    return model.levels if level is None else [model._numbering.number(level)]


def heading(model: Model) -> str:
    if not isinstance(model, System):
        return "System"
    flat = model._lowered.flat
    label = flat.label(flat.producers[flat.signal(model.output)])
    return f"Output {model.output}" + (f": {label}" if label else "")


def idle_note(model: object) -> list[str]:
    """A row added to a chart that names its outputs would otherwise change nothing, unnoticed."""
    if not isinstance(model, Chart) or not (flat := model._flat()).header.outputs:
        return []
    used = {operator.id for operator in flat.upstream(map(flat.signal, flat.outputs))}
    idle = [name for name in flat.operators if name not in used and name not in flat.scopes]
    return [f"no output depends on the operators {brief(idle)}"] if idle else []


def instant_note(model: Model) -> list[str]:
    time = getattr(model, "mission_time", None)
    if not time or not model._weights.is_at_a_test(time):
        return []
    return [
        f"time {time:.12g} is the instant of a test, when tested units are as new, so the figures"
        " at this time are at their lowest; see the curve and its mean (PFDavg)"
    ]


def level_chances(model: Model, level: int) -> tuple[Chance, Chance]:
    """The probabilities that a level is met, and that it is not."""
    met, missed = model.availability(level), model.failure(level)
    return Chance(met, missed), Chance(missed, met)


def _in_short(found: StateSet) -> str:
    if found.order <= _LONGEST_SET:
        return str(found)
    first = StateSet(dict(list(found.states.items())[:_LONGEST_SET]), found.probability)
    return f"{first} and {found.order - _LONGEST_SET:,} more"


@dataclass(frozen=True)
class Listing:
    """The leading sets of one kind, or the reason why there is no list."""

    table: Table
    leading: Sequence[StateSet]
    data: dict[str, Any]
    reached_limit: bool


def wanted_listings(model: Model, levels: Sequence[int]) -> Iterator[tuple[Kind, int]]:
    if model._levels.can_be_premature:
        yield "premature", 0
    for level in levels:
        yield "cut", level
        yield "path", level


def listing(model: Model, kind: Kind, level: int, top: int) -> Listing:
    """A limit or a level that is not coherent spoils only this list."""
    try:
        if isinstance(model, System) and kind == "premature":
            sets = model.premature_sets()
        else:
            sets = model.path_sets(level) if kind == "path" else model.cut_sets(level)
        leading = sets.top(top)
        table, data = sets._table_of(leading, _in_short), sets_form(sets, leading)
    except (LimitError, ModelError) as error:
        title = model._numbering.sets_title(kind, model._numbering.flip(level))
        table = Table(title, ("probability", "order", "set"), [], [f"Not computed: {error}."])
        return Listing(table, [], {"not_computed": str(error)}, isinstance(error, LimitError))
    if kind == "cut":
        table, data["coherent"] = with_coherence(table, model, level)
    return Listing(table, leading, data, False)


def with_coherence(table: Table, model: Model, level: int) -> tuple[Table, bool | None]:
    """A table of cut sets with a warning if the level is not coherent, and whether it is."""
    try:
        unordered = model._levels.unordered(model._numbering.level(level))
    except LimitError:
        remarks = ["The check of coherence reached a limit."]
        return dataclasses.replace(table, notes=[*table.notes, *remarks]), None
    remarks = [_NOT_COHERENT] if unordered else []
    variables, weights = model._levels.variables, model._weights.column(None)
    own = {at: weights[variables.rows[at] : variables.rows[at + 1]] for at in unordered}
    if odd := [variables.names[at] for at, w in own.items() if w[variables.nominal[at]] < w.max()]:
        remarks.append(f"Nominal is the best ordinary state, not the likeliest, in {brief(odd)}.")
    return dataclasses.replace(table, notes=[*table.notes, *remarks]), not unordered


def lifetime_measures(system: System, level: Level) -> dict[str, Any]:
    """The mean time to failure and the steady state, each None where it has no meaning."""
    found: dict[str, Any] = {"mttf": None, "steady_state": None}
    with suppress(ModelError):
        found["mttf"] = system.mttf(level)
    with suppress(ModelError):
        found["steady_state"] = fields_of(system.steady_state(level))
    return found


def time_table(measures: dict[str, Any]) -> Table:
    """From a curve's fields and `lifetime_measures`."""
    rows: list[tuple[Cell, Cell]] = [
        ("mean probability of failure (PFDavg)", measures["mean"]),
        ("highest probability of failure", measures["highest"]),
    ]
    if measures["mttf"] is not None:
        rows.append(("mean time to failure", measures["mttf"]))
    if steady := measures["steady_state"]:
        steady = steady | {"availability": Chance(steady["availability"], steady["unavailability"])}
        rows += [(f"steady-state {name.replace('_', ' ')}", steady[name]) for name in steady]
    return Table("Measures over time", ("measure", "value"), rows)
