"""Event trees and alignments, as a chart holds them.

A tree has one of two forms. In the short form each sequence lists the signals that work and
fail. In the long form `forks` spell the tree out, and several paths may share a fork or a sequence.
"""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from operators.fields import Name, Number, Quantity, Record, Text, Whole

MAX_PATHS = 100_000
"""In one event tree. A path leads from a fork to the next fork or to a sequence."""


def _listed(names: object) -> object:
    return (names,) if isinstance(names, str | int) else names


Names = Annotated[tuple[Name, ...], BeforeValidator(_listed)]


class EventSequence(Record):
    """One way in which an initiating event can end."""

    name: Name
    label: Text = ""
    works: Names = ()
    fails: Names = ()
    end_state: Name | tuple[Name, ...] = ()

    @property
    def end_states(self) -> tuple[str, ...]:
        return (self.end_state,) if isinstance(self.end_state, str) else self.end_state


class ForkPath(Record):
    """It is taken when its signals work and fail as listed, and then with `probability`."""

    state: Text = ""
    works: Names = ()
    fails: Names = ()
    probability: Quantity | None = None
    to: Name


class Fork(Record):
    """A point at which the tree asks about one functional event."""

    name: Name
    event: Text = ""
    label: Text = ""
    paths: Annotated[tuple[ForkPath, ...], Field(min_length=1)]

    @property
    def is_by_chance(self) -> bool:
        """Whether probabilities alone choose the path, so that the paths exclude one another."""
        return all(p.probability is not None and not p.works and not p.fails for p in self.paths)


class EventTree(Record):
    """An initiating event, and the sequences that may follow it. The first fork is the start."""

    name: Name
    label: Text = ""
    frequency: Quantity | None = None
    initiator: Name | None = None  # a signal whose failure is the initiating event
    level: Whole | Name | None = None
    sequences: Annotated[tuple[EventSequence, ...], Field(min_length=1)]
    forks: tuple[Fork, ...] = ()

    def signals(self) -> list[str]:
        """Those that it reads."""
        steps: list[EventSequence | ForkPath] = [*self.paths(), *self.sequences]
        named = [signal for step in steps for signal in (*step.works, *step.fails)]
        return list(dict.fromkeys([self.initiator, *named] if self.initiator else named))

    def paths(self) -> Iterator[ForkPath]:
        return (path for fork in self.forks for path in fork.paths)


class Phase(Record):
    """A configuration of the plant, with the operators that it holds in a state."""

    name: Name
    label: Text = ""
    fraction: Annotated[Number, Field(gt=0, le=1)]
    states: dict[Name, Whole] = Field(default_factory=dict)


class Alignment(Record):
    """The phases among which the mission time is shared."""

    name: Name
    label: Text = ""
    phases: Annotated[tuple[Phase, ...], Field(min_length=1)]
