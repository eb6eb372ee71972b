"""The probabilities and frequencies of the sequences of event trees, and of their end states."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gomdd.analysis.importance import UnknownKey, ratio
from gomdd.analysis.probability import over_times, plain
from gomdd.analysis.tables import Cell, Table, Tabular, show
from gomdd.chart import FlatChart
from gomdd.chart.event_trees import EventTree
from gomdd.compiler.event_trees import LoweredTrees, Routes, TreeConditions
from gomdd.compiler.split_fractions import frequency_of, without_frequency
from gomdd.errors import ModelError, brief, nearest
from gomdd.mdd import Circuit, Floats, Method, Watch
from gomdd.quantities.context import Context
from gomdd.quantities.sources import Source
from gomdd.quantities.units import time_unit_of

_NOTICEABLE = 1e-9
_MOST_NAMED = 5
_YEAR = time_unit_of("yr")


class SequenceRow(NamedTuple):
    """Each figure is a number, or an array with an entry for each time."""

    probability: Any
    """Given the initiating event."""
    frequency: Any
    """Per unit of the chart's time."""
    end_states: tuple[str, ...]

    @property
    def end_state(self) -> str | None:
        return self.end_states[0] if self.end_states else None


class EndStateRow(NamedTuple):
    probability: Any
    """Given one of the initiating events that can lead to it, weighted by their frequencies."""
    frequency: Any


@dataclass(frozen=True)
class TreeChances:
    """Of one tree: the probability that the initiating event and each other thing occur."""

    tree: EventTree
    frequency: Floats  # the factor that the tree states
    start: Floats
    sequences: Floats  # a row for each
    end_states: Floats  # a row for each of `end_states_of`
    some: Floats  # any sequence
    none: Floats


def end_states_of(tree: EventTree) -> dict[str, list[str]]:
    """Each end state with its sequences."""
    found: dict[str, list[str]] = {}
    for sequence in tree.sequences:
        for name in dict.fromkeys(sequence.end_states):
            found.setdefault(name, []).append(sequence.name)
    return found


def require_no_overlap(flat: FlatChart, trees: Sequence[EventTree], watch: Watch) -> None:
    """Of the trees in the short form. Their signals may tell two sequences apart in any way."""
    for routes in (Routes.to(tree) for tree in trees if not tree.forks):
        if not routes.are_exclusive and (pair := _overlap(flat, routes, watch)):
            raise ModelError(
                f"event tree {routes.tree.name!r}: the sequences {pair[0]!r} and {pair[1]!r}"
                " overlap; let a signal work in one of them and fail in the other"
            )


def _overlap(flat: FlatChart, routes: Routes, watch: Watch) -> tuple[str, str] | None:
    lowered = LoweredTrees.of_each_sequence(flat, [routes])
    circuit, ((_, ends),) = lowered.sequence_circuit(watch)

    def first_possible(conditions: list[int]) -> str | None:
        diagrams = circuit.build(conditions, lowered.variables.counts.tolist(), None, watch)[0]
        return next((name for name, d in zip(ends, diagrams, strict=True) if d.root), None)

    with_earlier, earlier = [], circuit.false
    for end in ends.values():
        with_earlier.append(circuit.all((earlier, end)))
        earlier = circuit.any((earlier, end))
    if (second := first_possible(with_earlier)) is None:
        return None
    return str(first_possible([circuit.all((ends[second], end)) for end in ends.values()])), second


def tree_chances(
    flat: FlatChart, times: Floats | None, method: Method, watch: Watch
) -> list[TreeChances]:
    """Every sequence of every tree is a root of one circuit."""
    routes = [Routes.to(tree) for tree in flat.event_trees]
    signals = {flat.signal(signal) for tree in flat.event_trees for signal in tree.signals()}
    lowered = LoweredTrees.of_each_sequence(with_certainties_forced(flat, signals), routes)
    circuit, conditions = lowered.sequence_circuit(watch)
    plans = [_terms(circuit, *pair) for pair in zip(routes, conditions, strict=True)]
    roots = list(dict.fromkeys(root for plan in plans for terms in plan for root in terms))
    solver = lowered.variables.solve(circuit, roots, method, None, watch)
    chances = over_times(
        lowered.weights(), times, lambda table: solver.probabilities(table, watch)[:, 0], watch
    )
    by_root, context = dict(zip(roots, chances, strict=True)), Context(flat.parameters, times)
    found = []
    for tree, plan in zip(flat.event_trees, plans, strict=True):
        sums = np.array([sum(by_root[root] for root in terms) for terms in plan])
        start, some, none = sums[:3]
        sequences, end_states = np.split(sums[3:], [len(tree.sequences)])
        frequency = np.broadcast_to(frequency_of(tree, context), np.shape(start))
        found.append(TreeChances(tree, frequency, start, sequences, end_states, some, none))
    return found


def with_certainties_forced(flat: FlatChart, signals: Iterable[str]) -> FlatChart:
    """A chart that serves only for the probabilities of these signals, and is easier to solve.

    Plant models switch parts off by probabilities of 0 and 1, which then need no variables.
    """
    forced, flow = dict(flat.forced), [operator.id for operator in flat.upstream(signals)]
    for name in flow:
        chances = flat.source_of(name)
        if not isinstance(chances, Source) and 1 in chances and sum(map(bool, chances)) == 1:
            forced[name] = flat.own_states(name)[chances.index(1)]
    return dataclasses.replace(flat, forced=forced, flow=flow)


def _terms(circuit: Circuit, routes: Routes, conditions: TreeConditions) -> list[list[int]]:
    """For each figure of `TreeChances`, the conditions whose probabilities add up to it."""
    start, ends = conditions
    groups = [list(ends), *end_states_of(routes.tree).values()]
    terms = [[ends[name] for name in group] for group in groups]
    none = circuit.all((start, circuit.negate(circuit.any(terms[0]))))
    some, *end_states = terms if routes.are_exclusive else [[circuit.any(t)] for t in terms]
    return [[start], some, [none], *([end] for end in ends.values()), *end_states]


class Sequences(Tabular, Mapping[tuple[str, str], SequenceRow]):
    """Maps (initiating event, sequence) to a row with its `probability` and `frequency`.

    `end_states` totals them. Under an alignment the figures are means over its phases, weighted by
    time, and `phases` has the result of each.
    """

    def __init__(
        self,
        flat: FlatChart,
        parts: Sequence[tuple[float, Sequence[TreeChances]]],
        times: Floats | None,
        phases: Mapping[str, "Sequences"] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        """`parts` are the phases to average, each with its weight."""
        self._times, self.phases = times, dict(phases or {})
        self._trees, unit = flat.event_trees, time_unit_of(flat.header.time_unit)
        self.time_unit = unit.symbol
        stated = [tree.frequency for tree in self._trees if tree.frequency is not None]
        # A frequency with no unit, as Open-PSA files give it, may be per year already.
        has_units = stated and all(flat.parameters.kind_of(figure, "") for figure in stated)
        self._names_unit = bool(has_units if flat.header.notation == "fault_tree" else stated)
        is_yearly = has_units and unit != _YEAR and not without_frequency(self._trees)
        self._per_year = [float(_YEAR.size / unit.size)] if is_yearly else []
        self._rows: dict[tuple[str, str], SequenceRow] = {}
        self.notes = [*notes, *_frequency_note(self._trees)]
        totals: dict[str, Floats] = {}
        for at, tree in enumerate(self._trees):
            cases = [(weight, trees[at]) for weight, trees in parts]
            probabilities, frequencies = _means(cases, "sequences")
            for sequence, *figures in zip(tree.sequences, probabilities, frequencies, strict=True):
                probability, frequency = map(plain, figures)
                row = SequenceRow(probability, frequency, sequence.end_states)
                self._rows[tree.name, sequence.name] = row
            initiated = _means(cases, "start")[1]
            for name, ended in zip(
                end_states_of(tree), _means(cases, "end_states")[1], strict=True
            ):
                totals[name] = totals.get(name, 0) + np.array([ended, initiated])
            some, none = (_means(cases, part)[0] for part in ("some", "none"))
            self.notes += _coverage_notes(tree, probabilities.sum(axis=0), some, none)
        self.end_states = {
            name: EndStateRow(plain(ratio(ended, initiated)), plain(np.asarray(ended)))
            for name, (ended, initiated) in totals.items()
        }

    def __getitem__(self, key: tuple[str | int, str | int]) -> SequenceRow:
        names: Any = tuple(map(str, key)) if isinstance(key, tuple) else (str(key),)
        if names not in self._rows:
            hint = nearest("/".join(names), map("/".join, self._rows))
            raise UnknownKey(f"there is no (initiating event, sequence) {brief(key)}{hint}")
        return self._rows[names]

    def __contains__(self, key: object) -> bool:
        return isinstance(key, tuple) and tuple(map(str, key)) in self._rows

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<{len(self):,} sequences of {len(self._trees):,} event trees>"

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def table(self) -> Table:
        labels = (sequence.label for tree in self._trees for sequence in tree.sequences)
        rows = [
            ((*key, label, ", ".join(row.end_states)), row)
            for (key, row), label in zip(self._rows.items(), labels, strict=True)
        ]
        names = ("initiating event", "sequence", "label", "end state")
        return self._table("Sequences", names, rows, self.notes)

    def tables(self) -> list[Table]:
        """The sequences, then the end states and the phases if there are any."""
        ends = [((name,), row) for name, row in self.end_states.items()]
        phases = [
            ((phase, *key), row)
            for phase, result in self.phases.items()
            for key, row in result.items()
        ]
        others = (
            self._table("End states", ("end state",), ends),
            self._table("Sequences by phase", ("phase", "initiating event", "sequence"), phases),
        )
        return [self.table(), *(table for table in others if table.rows)]

    def _table(
        self,
        title: str,
        names: Sequence[str],
        rows: Sequence[tuple[Sequence[str], SequenceRow | EndStateRow]],
        notes: Sequence[str] = (),
    ) -> Table:
        is_timed = self._times is not None and bool(self._times.ndim)
        times = [np.ravel(self._times)] if self._times is not None and is_timed else []
        columns = [*names, *["time"] * is_timed, "probability", "frequency"]
        columns += ["frequency per year"] * len(self._per_year)
        lines: list[list[Cell]] = [
            [*key, *figures]
            for key, row in rows
            for yearly in [[np.multiply(row.frequency, factor) for factor in self._per_year]]
            for figures in np.column_stack([*times, *map(np.ravel, (*row[:2], *yearly))]).tolist()
        ]
        title += f", with frequencies per {self.time_unit}" * self._names_unit
        return Table(title, columns, lines, notes)


def _means(cases: Sequence[tuple[float, TreeChances]], part: str) -> tuple[Floats, Floats]:
    """The probability given the initiating event, and the frequency."""
    frequency = sum(weight * case.frequency * getattr(case, part) for weight, case in cases)
    initiated = sum(weight * case.frequency * case.start for weight, case in cases)
    # A phase counts by how often the initiating event comes in it, even at a frequency of 0.
    at_any = ratio(*(sum(w * getattr(case, name) for w, case in cases) for name in (part, "start")))
    given = at_any if len(cases) == 1 else np.where(initiated, ratio(frequency, initiated), at_any)
    return np.asarray(given), np.asarray(frequency)


def _frequency_note(trees: Sequence[EventTree]) -> list[str]:
    names = list(map(repr, without_frequency(trees)))
    if not names:
        return []
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return [
        f"No frequency is given for {', '.join(names[:_MOST_NAMED])}{more}."
        " It is taken as 1, so a sequence's frequency is its probability."
        + " An end state's total means little if it adds those to true frequencies."
        * (len(names) < len(trees))
    ]


def _coverage_notes(tree: EventTree, total: Floats, some: Floats, none: Floats) -> list[str]:
    def most(figure: Floats) -> str:
        return ("up to " if figure.ndim else "") + show(float(np.nanmax(figure)))

    found, subject = [], f"The sequences of {tree.name!r}"
    if np.any(none > 0):
        found.append(f"{subject} leave out cases with probability {most(none)}.")
    if np.any(total > np.minimum(some, 1) * (1 + _NOTICEABLE)):
        found.append(f"{subject} overlap: their probabilities add up to {most(total)}.")
    return found
