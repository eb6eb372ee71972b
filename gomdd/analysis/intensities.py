"""The intensity of every signal at every point: the classical result of a GO-FLOW analysis."""

from collections.abc import Iterator, Mapping, Sequence

from gomdd.analysis.importance import UnknownKey
from gomdd.analysis.tables import Cell, Chance, Table, Tabular
from gomdd.errors import brief, nearest
from gomdd.mdd import Floats


class Intensities(Tabular, Mapping[str, list[float]]):
    """Maps each signal to its probability of being present, in the order of the `points`.

    As a table, it has a row for each signal and a column for each point.
    """

    def __init__(
        self,
        labels: Mapping[str, str],
        chances: Floats,
        points: Sequence[str],
        times: Sequence[float],
        time_unit: str,
        outputs: Sequence[str],
    ) -> None:
        """`chances` are indexed by signal, by point, and then by present and absent."""
        self._index, self._chances = {name: at for at, name in enumerate(labels)}, chances
        self.labels, self.points, self.time_unit = labels, tuple(points), time_unit
        self.times = tuple(times)
        """The time that has passed at each point, by the chart's durations."""
        self.outputs = tuple(name for name in outputs if name in labels)
        """Those of the signals that are outputs of the chart."""

    def __getitem__(self, signal: str | int) -> list[float]:
        return self._side(signal, 0)

    def absence(self, signal: str | int) -> list[float]:
        """The probability that it is absent at each point. It is never found as one minus."""
        return self._side(signal, 1)

    def _side(self, signal: str | int, side: int) -> list[float]:
        if (at := self._index.get(str(signal))) is None:
            raise UnknownKey(f"there is no signal {brief(signal)}{nearest(signal, self._index)}")
        found: list[float] = self._chances[at, :, side].tolist()
        return found

    def __contains__(self, signal: object) -> bool:
        return str(signal) in self._index

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return f"<Intensities of {len(self):,} signals at {len(self.points):,} points>"

    def table(self, absent: bool = False) -> Table:
        """With `absent`, of the probabilities of absence."""
        chances = self._chances[..., ::-1] if absent else self._chances
        rows: list[list[Cell]] = [
            [name, label, *(Chance(*pair) for pair in pairs)]
            for (name, label), pairs in zip(self.labels.items(), chances.tolist(), strict=True)
        ]
        title = "Probabilities of absence" if absent else "Intensities"
        return Table(title, ["signal", "label", *self.points], rows)
