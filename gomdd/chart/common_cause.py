"""Common-cause groups, as the Open-PSA format defines them.

Each subset of a group that can fail together is an independent two-state event. A member has
failed if its own state says so or if any event that contains it has happened.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from gomdd.chart.records import CommonCause
from gomdd.errors import ModelError, nearest
from gomdd.quantities.context import Context, Parameter
from gomdd.quantities.laws import Floats
from gomdd.quantities.sources import Source, TwoState
from gomdd.quantities.syntax import Call, Tree
from operators import Fallible, Operator
from operators.fallible import DATA_FIELDS
from operators.fields import SUM_TOLERANCE, Uncertain

MAX_EVENTS = 5000


@dataclass(frozen=True)
class Event:
    """Exactly these members fail together."""

    name: str
    members: tuple[str, ...]
    group: CommonCause
    scope: str

    def share(self, factors: Sequence[Tree]) -> Tree:
        """Its part of a member's total probability of failure, in terms of the group's factors."""
        size, count, model = len(self.members), len(self.group.members), self.group.model
        terms: list[Tree]
        if model in ("beta-factor", "MGL"):
            passed = len(factors) if model == "beta-factor" and size > 1 else size - 1
            terms = [
                *factors[:passed],
                *(Call("sub", (Decimal(1), f)) for f in factors[passed:][:1]),
            ]
        elif model == "alpha-factor":
            weighted = (Call("mul", (Decimal(k), f)) for k, f in enumerate(factors, 1))
            terms = [Decimal(size), Call("div", (factors[size - 1], Call("add", tuple(weighted))))]
        else:
            terms = [factors[size - 1]]
        ways = 1 if model == "phi-factor" else math.comb(count - 1, size - 1)
        return Call("div", (Call("mul", (Decimal(1), *terms)), Decimal(ways)))

    def share_of(self, context: Context) -> Floats:
        """That share as a number."""
        group = self.group
        factors = {
            f"f{index}": context.figure(factor, self.scope, group.name, f"factor[{index}]")
            for index, factor in enumerate(group.factors, 1)
        }
        if group.model in ("alpha-factor", "phi-factor") and not context.clipping:
            total = np.asarray(sum(factors.values()))
            if group.model == "phi-factor" and (np.abs(total - 1) > SUM_TOLERANCE).any():
                raise ModelError(f"the factors of {group.name!r} must sum to 1")
            if (total == 0).any():
                raise ModelError(f"the factors of {group.name!r} are all 0")
        known = Context(dict.fromkeys(factors, Parameter(0.0)), None, factors)
        return known.evaluate(self.share(list(factors)), "", group.name)


@dataclass(frozen=True)
class Share(Source):
    """The probability of a common-cause event, or of a member failing alone."""

    event: Event
    total: TwoState
    peer: TwoState  # the group's first member, which every other must equal

    def weights(self, context: Context) -> Sequence[Floats]:
        group, share = self.event.group, self.event.share_of(context)
        working, failed = self.total.pair(context)
        if self.peer.name != self.total.name and not np.allclose(
            self.peer.pair(context)[1], failed, rtol=1e-9, atol=0
        ):
            raise ModelError(
                f"{self.peer.name!r} and {self.total.name!r} have different failure data, and the"
                f" common cause {group.name!r} assumes that they are alike; let them share it"
            )
        pair = (working + (1 - share) * failed, share * failed)
        return self.total.with_premature(context, *pair) if len(self.event.members) == 1 else pair


@dataclass(frozen=True)
class Group:
    """A common-cause group with the failure data of each member, which is its total."""

    record: CommonCause
    totals: Mapping[str, TwoState]

    def source_of(self, event: Event) -> Share:
        firsts = (self.totals[event.members[0]], self.totals[self.record.members[0]])
        return Share(event.name, event.scope, event, *firsts)

    def unequal_member(self, parameters: Mapping[str, Parameter]) -> str | None:
        return unequal_member(list(self.totals.values()), parameters)


def _sizes(group: CommonCause) -> Sequence[int]:
    if group.model == "beta-factor":
        return (1, len(group.members))
    return range(1, len(group.factors) + 1 + (group.model == "MGL"))


def events_of(group: CommonCause, scope: str) -> list[Event]:
    """A member's failure alone keeps the member's id, and the others are named "group[a,b]"."""
    return [
        Event(
            members[0] if size == 1 else f"{group.name}[{','.join(members)}]", members, group, scope
        )
        for size in _sizes(group)
        for members in itertools.combinations(group.members, size)
    ]


def total_failure(member: Operator, scope: str, worst: int) -> TwoState:
    assert isinstance(member, Fallible)
    if listed := member.probabilities and member.own_probabilities(worst):
        member = member.model_copy(update={"probabilities": None, "failure": listed[-1]})
    return TwoState(member.id, scope, member)


def group_problems(group: CommonCause, operators: Mapping[str, Operator], worst: int) -> list[str]:
    found, count = [], len(group.members)
    most = {"beta-factor": 1, "MGL": count - 1}.get(group.model, count)
    if len(group.factors) > most:
        found.append(f"has {len(group.factors)} factors, but {count} members take {most}")
    elif sum(math.comb(count, size) for size in _sizes(group)) > MAX_EVENTS:
        found.append(f"needs more than {MAX_EVENTS:,} events; give fewer factors")
    if len(set(group.members)) < count:
        found.append("lists a member twice")
    for name in group.members:
        member = operators.get(name)
        if member is None:
            found.append(f"unknown member {name!r}{nearest(name, operators)}")
        elif (
            not isinstance(member, Fallible)
            or member.transition_rates is not None
            or [s for s in member.own_states(worst) if s] != [1, worst if member.is_graded() else 2]
        ):
            found.append(f"member {name!r} is not an operator with the states good and failed")
        elif any(isinstance(value, Uncertain) for value in _figures(member)):
            found.append(f"member {name!r} must take its uncertain figures from named parameters")
    return found


def _figures(member: Fallible) -> list[object]:
    found = [getattr(member, name) for name in DATA_FIELDS]
    if member.weibull is not None:
        found += [member.weibull.shape, member.weibull.scale]
    listed = member.probabilities or ()
    return [*found, *(listed.values() if isinstance(listed, dict) else listed)]


def unequal_member(totals: Sequence[TwoState], parameters: Mapping[str, Parameter]) -> str | None:
    """The models assume alike members, so compare their probabilities over a wide span of time."""
    context = Context(parameters, np.array([0.0, *np.geomspace(1.1e-3, 1.1e9, 25)]), clipping=True)
    with np.errstate(all="ignore"):
        first = totals[0].pair(context)[1]
        for total in totals[1:]:
            if not np.allclose(total.pair(context)[1], first, rtol=1e-9, atol=0):
                return total.name
    return None
