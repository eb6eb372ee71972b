"""Fault trees as two-state charts, in which a signal has the value 2 when its event occurs."""

from collections.abc import Sequence
from typing import Any

from gomdd.chart import Chart
from gomdd.chart.plain_data import Reader
from gomdd.errors import ModelError
from gomdd.formats.openpsa.elements import Element
from gomdd.formats.openpsa.figures import Figures, failure_fields, quantity
from gomdd.formats.openpsa.names import Definition, Names, Scope

DEFAULT_MISSION_TIME = 8760.0

_MOST_PROBLEMS = 50
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NOT = {"type": 15, "low": 1, "high": 1, "inside": 2, "outside": 1}
_XOR_ROWS = [{"inputs": [a, b], "values": [1 + (a != b)]} for a in (1, 2) for b in (1, 2)]
_ARITY = {"not": 1, "null": 1, "imply": 2, "iff": 2}


def _constant(occurs: bool) -> dict[str, Any]:
    return {"type": 5, "probabilities": {1 + occurs: 1.0}}


def _at_least(count: int, inputs: list[str]) -> dict[str, Any]:
    """`count` events occur unless n - count + 1 of the signals are good."""
    if not 0 < count <= len(inputs):
        return _constant(count == 0)
    if count in (1, len(inputs)):
        return {"type": 10 if count == 1 else 2, "inputs": inputs}
    return {"type": 11, "inputs": inputs, "k": len(inputs) - count + 1}


class _Translation:
    def __init__(self) -> None:
        self.events, self.figures, self.log = Names(), Figures(), Reader()
        self.groups: list[tuple[str, Element, Scope, list[Definition]]] = []
        self.trees: list[str] = []
        self.operators: list[dict[str, Any]] = []
        self.common_causes: list[dict[str, Any]] = []
        self.read: set[str] = set()
        self.places: dict[str, str] = {}

    def collect(self, container: Element, scope: Scope, private: bool) -> None:
        for element in container.content:
            with self.log.noting():
                role = element.attributes.get("role")
                if role not in (None, "private", "public"):
                    raise element.error(f"role must be private or public, not {role!r}")
                self._collect_one(element, scope, private if role is None else role == "private")

    def _collect_one(self, element: Element, scope: Scope, private: bool) -> None:
        kind = element.tag.removeprefix("define-")
        if element.tag == "model-data":
            self.collect(element, scope, private)
        elif kind == element.tag:
            raise element.unsupported(" here")
        elif kind in ("fault-tree", "component"):
            self.trees += [element.label or element.need("name")] if not scope else []
            self.collect(element, (*scope, element.need("name")), private)
        elif kind in ("gate", "basic-event", "house-event"):
            self.events.define(kind, element, scope, private)
        elif kind == "parameter":
            self.figures.names.define(kind, element, scope, private)
        elif kind == "ccf-group":
            listed = [m for part in element.content if part.tag == "members" for m in part.content]
            members = [
                self.events.define("basic-event", member, scope, private) for member in listed
            ]
            name = ".".join((*scope, element.need("name"))) if private else element.need("name")
            self.groups.append((name, element, scope, members))
        else:
            raise element.unsupported()

    def translate(self) -> None:
        for parameter in self.figures.names.by_id.values():
            with self.log.noting():
                self.places[f"parameter {parameter.id!r}"] = parameter.element.place
                self.figures.define(parameter)
        in_groups: dict[str, dict[str, Any]] = {}
        for name, element, scope, members in self.groups:
            with self.log.noting():
                self.places[f"common cause {name!r}"] = element.place
                ids = [member.id for member in members]
                in_groups |= {member: {"type": 5} for member in ids}  # stands if the group is bad
                in_groups |= dict.fromkeys(ids, self._group(name, element, scope, ids))
        for event in self.events.by_id.values():
            if len(self.log.problems) >= _MOST_PROBLEMS:
                break
            with self.log.noting():
                self.places[f"operator {event.id!r}"] = event.element.place
                fields = in_groups.get(event.id) or self._event(event)
                self.operators.append({"id": event.id, "label": event.element.label, **fields})

    def _event(self, event: Definition) -> dict[str, Any]:
        element = event.element
        if event.kind == "gate":
            return self._formula(element.only("formula"), event)
        if event.kind == "house-event":
            if element.content and element.only("constant").tag not in ("constant", "bool"):
                raise element.content[0].unsupported(" in a house event")
            return _constant(bool(element.content) and element.content[0].truth())
        tree = self.figures.tree(element.only("probability"), event.scope, event.id)
        return {"type": 5, **failure_fields(tree)}

    def _group(
        self, name: str, element: Element, scope: Scope, members: list[str]
    ) -> dict[str, Any]:
        """Adds the group, and returns the fields of each member."""
        totals, factors = [], []
        for part in element.content:
            if part.tag == "distribution":
                totals.append(self.figures.tree(part.only("expression"), scope, name))
            elif part.tag in ("factor", "factors"):
                factors += part.content if part.tag == "factors" else [part]
            elif part.tag != "members":
                raise part.unsupported(" in a common-cause group")
        if len(totals) != 1:
            raise element.error(f"{name!r} needs one <distribution>")
        model = element.need("model")
        first = {"mgl": 2, "beta-factor": len(members)}.get(model.lower(), 1)
        by_level, level = {}, first - 1
        for factor in factors:
            level = factor.whole("level") if "level" in factor.attributes else level + 1
            by_level[level] = quantity(self.figures.tree(factor.only("expression"), scope, name))
        if sorted(by_level) != list(range(first, first + len(factors))):
            raise element.error(f"the factors of {name!r} must be for the levels from {first} up")
        ordered = [by_level[level] for level in sorted(by_level)]
        self.common_causes.append(
            {"name": name, "model": model, "members": members, "factors": ordered}
        )
        return {"type": 5, **failure_fields(totals[0])}

    def _inner(self, gate: Definition, fields: dict[str, Any]) -> str:
        """An operator for a nested formula. No Open-PSA name has a slash."""
        name = f"{gate.id}/{len(self.operators)}"
        self.operators.append({"id": name, **fields})
        return name

    def _argument(self, element: Element, gate: Definition) -> str:
        if element.tag not in _REFERENCES:
            return self._inner(gate, self._formula(element, gate))
        name = self.events.find(element, gate.scope).id
        self.read.add(name)
        return name

    def _formula(self, element: Element, gate: Definition) -> dict[str, Any]:
        def negation(fields: dict[str, Any]) -> dict[str, Any]:
            return _NOT | {"inputs": [self._inner(gate, fields)]}

        tag = element.tag
        if tag in _REFERENCES:
            return _at_least(1, [self._argument(element, gate)])
        if tag == "constant":
            return _constant(element.truth())
        if tag not in ("and", "or", "nand", "nor", "xor", "atleast", "cardinality", *_ARITY):
            raise element.unsupported(" in a formula")
        inputs = [self._argument(child, gate) for child in element.content]
        if not inputs or _ARITY.get(tag, len(inputs)) != len(inputs):
            raise element.error(f"<{tag}> cannot take {len(inputs)} arguments")
        if tag == "not":
            return _NOT | {"inputs": inputs}
        if tag == "imply":
            return _at_least(1, [self._inner(gate, _NOT | {"inputs": inputs[:1]}), inputs[1]])
        if tag in ("xor", "iff"):
            odd = _at_least(1, inputs[:1])
            for at, name in enumerate(inputs[1:]):
                so_far = self._inner(gate, odd) if at else inputs[0]
                odd = {"type": 13, "inputs": [so_far, name], "rows": _XOR_ROWS}
            return odd if tag == "xor" else negation(odd)
        if tag not in ("atleast", "cardinality"):
            plain = _at_least(len(inputs) if tag.endswith("and") else 1, inputs)
            return negation(plain) if tag in ("nand", "nor") else plain
        if (least := element.whole("min")) > len(inputs):
            raise element.error(f"min is {least}, but <{tag}> has {len(inputs)} arguments")
        if tag == "atleast":
            return _at_least(least, inputs)
        if (most := element.whole("max")) < least:
            raise element.error("min is above max")
        bounds = (_at_least(least, inputs), negation(_at_least(most + 1, inputs)))
        return _at_least(2, [self._inner(gate, bound) for bound in bounds])


def read(roots: Sequence[Element]) -> Chart:
    """The outputs are the gates that no gate reads."""
    model = _Translation()
    for root in roots:
        model.collect(root, (), False)
    model.translate()
    gates = [event.id for event in model.events.by_id.values() if event.kind == "gate"]
    if model.log.problems or not gates:
        raise ModelError(*model.log.problems or ["the model defines no gate"])
    data = {
        "name": roots[0].label or roots[0].attributes.get("name") or ", ".join(model.trees),
        "outputs": [gate for gate in gates if gate not in model.read] or gates[:1],
        "mission_time": DEFAULT_MISSION_TIME if model.figures.uses_time else None,
        "parameters": model.figures.parameters,
        "operators": model.operators,
        "common_causes": model.common_causes,
    }
    try:
        return Chart.from_dict(data)
    except ModelError as error:
        places = (model.places.get(problem.partition(": ")[0]) for problem in error.problems)
        pairs = zip(places, error.problems, strict=True)
        raise ModelError(
            *(f"{place}: {text}" if place else text for place, text in pairs)
        ) from None
