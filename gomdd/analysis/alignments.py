"""Results for each phase of an alignment, and their mean over the mission."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gomdd.analysis.importance import UnknownKey
from gomdd.analysis.tables import Cell, Table, Tabular
from gomdd.chart import FlatChart
from gomdd.chart.event_trees import Alignment, Phase
from gomdd.errors import brief, nearest
from gomdd.mdd import Floats


def in_phase(flat: FlatChart, phase: Phase) -> FlatChart:
    """The chart with the phase's states, for the phase's share of the mission time."""
    time = flat.header.mission_time
    header = flat.header.model_copy(update={"mission_time": time and time * phase.fraction})
    forced = {**phase.states, **flat.forced}
    return dataclasses.replace(flat, header=header, forced=forced, alignments=())


def shares_of(alignment: Alignment) -> list[float]:
    """The fractions, which were typed with few digits, scaled to add up to 1."""
    total = sum(phase.fraction for phase in alignment.phases)
    return [phase.fraction / total for phase in alignment.phases]


class AlignmentRow(NamedTuple):
    """An output's probability of failure. Each is a number, or an array by time."""

    mean: Any
    phases: dict[str, Any]


class Alignments(Tabular, Mapping[tuple[str, str], AlignmentRow]):
    """Maps (alignment, output) to its failure in each of the `phases`, and the `mean` by time."""

    def __init__(
        self,
        rows: Mapping[tuple[str, str], AlignmentRow],
        alignments: Sequence[Alignment],
        times: Floats | None,
    ) -> None:
        self._rows, self._times = rows, times
        self._phases = {alignment.name: alignment.phases for alignment in alignments}

    def __getitem__(self, key: tuple[str, str]) -> AlignmentRow:
        if key not in self._rows:
            hint = nearest(key, map(str, self._rows))
            raise UnknownKey(f"there is no (alignment, output) {brief(key)}{hint}")
        return self._rows[key]

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Failure by phase: {len(self)} rows>"

    def table(self) -> Table:
        times = [self._times.ravel()] if self._times is not None and self._times.ndim else []
        lines: list[list[Cell]] = []
        for (alignment, output), row in self._rows.items():
            entries = [(p.name, p.fraction, row.phases[p.name]) for p in self._phases[alignment]]
            for phase, fraction, failure in (*entries, ("(mean)", 1.0, row.mean)):
                by_time = np.column_stack([*times, np.ravel(failure)]).tolist()
                lines += [[output, alignment, phase, fraction, *figures] for figures in by_time]
        columns = ["output", "alignment", "phase", "fraction", *["time"] * len(times), "failure"]
        note = "A phase lasts its fraction of the mission time, and the mean is weighted by that."
        return Table("Failure by phase", columns, lines, [note])
