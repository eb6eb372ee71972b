"""Boolean formulas as operators, whose signals have the value 2 when their events occur."""

import graphlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

from gomdd.errors import LimitError
from gomdd.formats.openpsa.elements import Element
from gomdd.formats.openpsa.names import Names, Scope

Fields: TypeAlias = dict[str, Any]
Settings: TypeAlias = frozenset[tuple[str, bool]]
"""Events that an event tree has set to occur or not."""

MAX_COPIES = 200_000

REFERENCES = ("event", "gate", "basic-event", "house-event")

_NOT = {"type": 15, "low": 1, "high": 1, "inside": 2, "outside": 1}
_XOR_ROWS = [{"inputs": [a, b], "values": [1 + (a != b)]} for a in (1, 2) for b in (1, 2)]
_ARITY = {"not": 1, "null": 1, "imply": 2}
_CONNECTIVES = ("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality", *_ARITY)
_LONGEST_SETTINGS_SHOWN = 60


def constant(occurs: bool) -> Fields:
    return {"type": 5, "probabilities": {1 + occurs: 1.0}}


def at_least(count: int, inputs: list[str]) -> Fields:
    """`count` events occur unless n - count + 1 of the signals are good."""
    if not 0 < count <= len(inputs):
        return constant(count == 0)
    if count in (1, len(inputs)):
        return {"type": 10 if count == 1 else 2, "inputs": inputs}
    return {"type": 11, "inputs": inputs, "k": len(inputs) - count + 1}


class Gates:
    """Collects the operators of a model. An `owner` lends its name to the inner ones."""

    def __init__(self) -> None:
        self.events = Names()
        self.operators: dict[str, Fields] = {}
        self.read: set[str] = set()  # the events that some formula names

    def inner(self, owner: str, fields: Fields) -> str:
        """An operator for a nested formula. No Open-PSA name has a slash."""
        name = f"{owner}/{len(self.operators)}"
        self.operators[name] = fields
        return name

    def signal(self, element: Element, scope: Scope, owner: str) -> str:
        if element.tag not in REFERENCES:
            return self.inner(owner, self.formula(element, scope, owner))
        name = self.events.find(element, scope).id
        self.read.add(name)
        return name

    def implication(self, premise: str, conclusion: str, owner: str) -> Fields:
        return at_least(1, [self.inner(owner, _NOT | {"inputs": [premise]}), conclusion])

    def formula(self, element: Element, scope: Scope, owner: str) -> Fields:
        def negation(fields: Fields) -> Fields:
            return _NOT | {"inputs": [self.inner(owner, fields)]}

        tag = element.tag
        if tag in REFERENCES:
            return at_least(1, [self.signal(element, scope, owner)])
        if tag == "constant":
            return constant(element.truth())
        if tag not in _CONNECTIVES:
            raise element.unsupported(" in a formula")
        inputs = [self.signal(child, scope, owner) for child in element.content]
        if not inputs or _ARITY.get(tag, len(inputs)) != len(inputs):
            raise element.error(f"<{tag}> cannot take {len(inputs)} arguments")
        if tag == "not":
            return _NOT | {"inputs": inputs}
        if tag == "imply":
            return self.implication(inputs[0], inputs[1], owner)
        if tag in ("xor", "iff"):
            odd = at_least(1, inputs[:1])
            for at, name in enumerate(inputs[1:]):
                so_far = self.inner(owner, odd) if at else inputs[0]
                odd = {"type": 13, "inputs": [so_far, name], "rows": _XOR_ROWS}
            # Both are associative, and each step of iff is a negated xor.
            return odd if tag == "xor" or len(inputs) % 2 else negation(odd)
        if tag not in ("atleast", "cardinality"):
            plain = at_least(len(inputs) if tag.endswith("and") else 1, inputs)
            return negation(plain) if tag in ("nand", "nor") else plain
        if (least := element.whole("min")) > len(inputs):
            raise element.error(f"min is {least}, but <{tag}> has {len(inputs)} arguments")
        if tag == "atleast":
            return at_least(least, inputs)
        if (most := element.whole("max")) < least:
            raise element.error("min is above max")
        bounds = (at_least(least, inputs), negation(at_least(most + 1, inputs)))
        return at_least(2, [self.inner(owner, bound) for bound in bounds])


class Copies:
    """Gates as an event tree sees them after it has set events. Only what differs is copied."""

    def __init__(self, operators: dict[str, Fields], settable: frozenset[str]) -> None:
        self._operators, self._settable = operators, settable
        self._suffixes: dict[Settings, str] = {}
        self._count = 0

    def settable_below(self, signal: str) -> frozenset[str]:
        return self._below.get(signal, frozenset())

    def signal(self, signal: str, settings: Mapping[str, bool], place: str) -> str:
        pending: list[tuple[str, str]] = []

        def copy_of(original: str) -> str:
            below = self.settable_below(original)
            if not (own := frozenset(item for item in settings.items() if item[0] in below)):
                return original
            name = original + self._suffix(own)
            if name not in self._operators:
                self._operators[name] = {}
                pending.append((name, original))
            return name

        found = copy_of(signal)
        for name, original in pending:  # which grows meanwhile
            fields = self._operators[original]
            if original in settings:
                changed = {"label": fields.get("label", ""), **constant(settings[original])}
            else:
                changed = fields | {"inputs": list(map(copy_of, fields["inputs"]))}
            self._operators[name] = changed
            self._count += 1
            if self._count > MAX_COPIES:
                raise LimitError(
                    f"{place}: the settings of house events need more than {MAX_COPIES:,} copies"
                    " of gates, which is the limit"
                )
        return found

    def _suffix(self, settings: Settings) -> str:
        if settings not in self._suffixes:
            text = ",".join(f"{name}={str(occurs).lower()}" for name, occurs in sorted(settings))
            is_short = len(text) <= _LONGEST_SETTINGS_SHOWN
            self._suffixes[settings] = f"[{text if is_short else f'case {len(self._suffixes)}'}]"
        return self._suffixes[settings]

    @cached_property
    def _below(self) -> dict[str, frozenset[str]]:
        if not self._settable:
            return {}
        inputs = {name: fields.get("inputs", ()) for name, fields in self._operators.items()}
        below: dict[str, frozenset[str]] = {}
        try:
            for name in graphlib.TopologicalSorter(inputs).static_order():
                own = self._settable & {name}
                below[name] = own.union(*(below[signal] for signal in inputs[name]))
        except graphlib.CycleError:
            return {}  # the chart's own check lists the loop
        return below
