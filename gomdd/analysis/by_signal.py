"""What the results that hold something for each signal share."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from gomdd.analysis.importance import UnknownKey
from gomdd.analysis.tables import Tabular
from gomdd.errors import brief, nearest

Found = TypeVar("Found")


class BySignal(Tabular, Mapping[str, Found]):
    """A signal may be asked for by a number, as its id may be given as one."""

    def __init__(self, signals: Iterable[str]) -> None:
        self._index = {name: at for at, name in enumerate(signals)}

    def _position(self, signal: str | int) -> int:
        if (at := self._index.get(str(signal))) is None:
            raise UnknownKey(f"there is no signal {brief(signal)}{nearest(signal, self._index)}")
        return at

    def __contains__(self, signal: object) -> bool:
        return str(signal) in self._index

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)
