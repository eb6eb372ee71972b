"""The probabilities of a chart's own states, as Open-PSA expressions."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from gomdd.chart import FlatChart
from gomdd.chart.common_cause import Share
from gomdd.errors import note
from gomdd.formats.openpsa.figures import DEVIATES, JUST_AFTER
from gomdd.quantities.context import TIME, Context
from gomdd.quantities.distributions import mean_of
from gomdd.quantities.sources import Listed, Source, TwoState
from gomdd.quantities.syntax import Call, Tree
from gomdd.quantities.weights import evaluate
from operators.fields import Lognormal, Quantity, Uncertain

ZERO, ONE = Decimal(0), Decimal(1)
_TAGS = {"glm": "GLM", "weibull": "Weibull", "periodic_test": "periodic-test"}


class Namer:
    """Gives names that the format allows, and that differ even to a tool that ignores case."""

    def __init__(self, kept: Sequence[str] = ()) -> None:
        self._taken: set[str] = set()
        self._reserved = {
            name.lower(): name for name in reversed(kept) if self._valid(name) == name
        }

    @staticmethod
    def _valid(text: str) -> str:
        letters = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
        name = re.sub(r"[^A-Za-z0-9_\u4e00-\u9fa5-]|^-|-(?=-|\Z)", "_", letters)
        return "_" + name if not name or name[0].isdigit() else name

    def __call__(self, text: str) -> str:
        name = stem = self._valid(text)
        count = 1
        while name.lower() in self._taken or self._reserved.get(name.lower(), text) != text:
            count += 1
            name = f"{stem}-{count}"
        self._taken.add(name.lower())
        return name


def number(value: float) -> Tree:
    return Decimal(repr(float(value)))


def total(terms: Sequence[Tree]) -> Tree:
    if all(isinstance(term, Decimal) for term in terms):
        return min(sum((term for term in terms if isinstance(term, Decimal)), ZERO), ONE)
    return Call("add", tuple(terms))


def given(part: Tree, whole: Tree) -> Tree:
    """A conditional probability, which may be anything if the condition is impossible."""
    if isinstance(part, Decimal) and isinstance(whole, Decimal):
        return part / whole if whole else ZERO
    return Call("div", (part, Call("max", (whole, Decimal("1e-300")))))


class Formulas:
    """Collects in `parameters` the definitions that the expressions made so far refer to."""

    def __init__(self, flat: FlatChart) -> None:
        self._flat, self._context = flat, Context(flat.parameters, None)
        self._namer = Namer([name for name in flat.parameters if name != TIME])
        self._names: dict[tuple[str, bool], str] = {}
        self._pending: list[tuple[str, Quantity, str]] = []
        self.uses_time = False

    def parameters(self) -> list[Element]:
        found = []
        for name, quantity, scope in self._pending:  # which grows meanwhile
            found.append(Element("define-parameter", name=name))
            is_drawn = isinstance(quantity, Uncertain)
            found[-1].append(
                _deviate(quantity)
                if is_drawn
                else self.element(self._figure(quantity, scope, name))
            )
        return found

    def weights(self, name: str) -> list[Tree]:
        source = self._flat.source_of(name)
        if not isinstance(source, Source):
            return [number(chance) for chance in source]
        if isinstance(source, Listed):
            listed = [
                self._figure(q, source.scope, f"{name}-p{at}")
                for at, q in enumerate(source.probabilities)
            ]
            return listed + [Call("sub", (ONE, *listed))] * source.has_leftover
        law = source.total if isinstance(source, Share) else source
        if not isinstance(law, TwoState) or law.data.lifetime is not None:
            return self._at_mission_time(source)
        failed, premature = self._failure(law), law.data.premature
        if isinstance(source, Share):
            group = source.event.group
            factors = [
                self._figure(f, source.scope, f"{group.name}-factor{at}")
                for at, f in enumerate(group.factors)
            ]
            failed = Call("mul", (source.event.share(factors), failed))
            premature = premature if len(source.event.members) == 1 else None
        early = (
            [] if premature is None else [self._figure(premature, law.scope, f"{name}-premature")]
        )
        return [*early, Call("sub", (ONE, *early, failed)), failed]

    def element(self, tree: Tree) -> Element:
        if isinstance(tree, Decimal):
            return Element("float", value=repr(float(tree)))
        if isinstance(tree, str):
            self.uses_time |= tree == TIME
            return (
                Element("system-mission-time")
                if tree == TIME
                else Element("parameter", name=tree[1:])
            )
        if len(tree.arguments) == 1 and tree.function in (
            "add",
            "sub",
            "mul",
            "div",
            "min",
            "max",
            "mean",
        ):
            return self.element(tree.arguments[0])
        call = Element(_TAGS.get(tree.function, tree.function))
        call.extend(map(self.element, tree.arguments))
        return call

    def _at_mission_time(self, source: Source) -> list[Tree]:
        time = self._flat.header.mission_time
        weights = evaluate(
            source, Context(self._flat.parameters, None if time is None else np.asarray(time))
        )
        note(
            f"Open-PSA has no such law, so operator {source.name!r}"
            f" is written as it is at time {time:g}"
        )
        return [number(weight.item()) for weight in weights]

    def _reference(self, key: str, is_named: bool, quantity: Quantity, scope: str) -> Tree:
        """A parameter's exported name, marked so that it is never taken for the time."""
        if (key, is_named) not in self._names:
            self._names[key, is_named] = self._namer(key)
            self._pending.append((self._names[key, is_named], quantity, scope))
        return "$" + self._names[key, is_named]

    def _figure(self, quantity: Quantity, scope: str, key: str) -> Tree:
        def renamed(tree: Tree) -> Tree:
            if isinstance(tree, Call):
                return Call(tree.function, tuple(map(renamed, tree.arguments)))
            if isinstance(tree, Decimal) or tree == TIME:
                return tree
            name = self._context.resolve(tree, scope)
            return self._reference(name, True, *self._flat.parameters[name])

        if isinstance(quantity, int | float):
            return number(quantity)
        if isinstance(quantity, str):
            return renamed(self._context.tree_of(quantity, scope))
        return self._reference(key, False, quantity, scope)

    def _failure(self, law: TwoState) -> Tree:
        def field(name: str, holder: object = law.data, default: Tree = ZERO) -> Tree:
            quantity = getattr(holder, name)
            return (
                default
                if quantity is None
                else self._figure(quantity, law.scope, f"{law.name}-{name}")
            )

        data, initial = law.data, field("initial_failure")
        if data.failure is not None:
            return field("failure")
        if data.weibull is not None:
            worn = Call(
                "weibull", (field("scale", data.weibull), field("shape", data.weibull), ZERO, TIME)
            )
            return (
                worn
                if initial == 0
                else Call("add", (initial, Call("mul", (Call("sub", (ONE, initial)), worn))))
            )
        rate, repair = field("rate"), field("repair_rate")
        if data.test_interval is None:
            if rate == 0:  # which some tools refuse in a law
                unrepaired = Call("exp", (Call("neg", (Call("mul", (repair, TIME)),)),))
                return initial if repair == 0 else Call("mul", (initial, unrepaired))
            return (
                Call("exponential", (rate, TIME))
                if initial == repair == 0
                else Call("glm", (initial, rate, repair, TIME))
            )
        interval = field("test_interval")
        first = field("first_test", default=interval)
        if initial != 0 and data.repair_rate is not None:
            return self._at_mission_time(law)[-1]
        if data.repair_rate is None:
            tested = Call("periodic_test", (rate, interval, first, JUST_AFTER))
        else:
            tested = Call("periodic_test", (rate, repair, interval, first, TIME))
        untested = Call("glm", (initial, rate, ZERO, TIME))
        return (
            tested if initial == 0 else Call("ite", (Call("lt", (TIME, first)), untested, tested))
        )


def _deviate(uncertain: Any) -> Element:
    if isinstance(uncertain, Lognormal):
        arguments = [mean_of(uncertain), uncertain.error_factor, 0.95]
    else:
        arguments = [getattr(uncertain, field) for field in DEVIATES[uncertain.distribution]]
    deviate = Element(f"{uncertain.distribution}-deviate")
    deviate.extend(Element("float", value=repr(argument)) for argument in arguments)
    return deviate
