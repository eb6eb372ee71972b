"""One level of a chart as a fault tree whose top event is "the level is not met".

Basic events are independent and two-state. So an operator that is tested at several thresholds
becomes a chain of events, each "worse than this threshold, given worse than the one before".
"""

import copy
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gomdd.chart import FlatChart
from gomdd.compiler import LoweredChart
from gomdd.errors import note
from gomdd.formats.openpsa.formulas import Formulas, Namer, given, total
from gomdd.formats.openpsa.reader import DEFAULT_MISSION_TIME
from gomdd.mdd import Circuit, Limits

_RARE = Decimal("1e-5")


def _definition(parent: Element, tag: str, name: str, label: str) -> Element:
    return _labelled(SubElement(parent, tag, name=name), label)


def _labelled(element: Element, label: str) -> Element:
    if text := " ".join(re.sub("[\x00-\x1f\ufffe\uffff]", " ", label).split()):
        SubElement(element, "label").text = text
    return element


def _negated_if(negate: int, formula: Element) -> Element:
    if not negate:
        return formula
    negation = Element("not")
    negation.append(formula)
    return negation


def _without_repeats(old: Circuit) -> tuple[Circuit, Callable[[int], int]]:
    """The format forbids listing an argument twice, so a vote branches on each repeated one.

    Returns an equal circuit, and the way from a condition to its counterpart.
    """
    new, made = Circuit(old.worst), [Circuit.false]

    def counterpart(condition: int) -> int:
        return made[condition >> 1] ^ (condition & 1)

    for need, *rest in old.records()[1:]:
        if need < 0:
            made.append(new.test(*rest))
            continue
        votes = Counter(map(counterpart, rest[1:]))
        if need in (1, rest[0]):
            made.append((new.any if need == 1 else new.all)(list(votes)))
            continue
        singles = [part for part, count in votes.items() if count == 1]
        counts = range(need + 1) if len(singles) < rest[0] else [need]
        reached = {count: new.at_least(count, singles) for count in counts}
        for part, weight in votes.items():
            if weight > 1:
                reached = {
                    count: new.any((without, new.all((part, reached[max(count - weight, 0)]))))
                    for count, without in reached.items()
                }
        made.append(reached[need])
    return new, counterpart


class _Tree:
    def __init__(self, flat: FlatChart, outputs: Sequence[str], level: int) -> None:
        signals = [flat.signal(name) for name in outputs]
        lowered = LoweredChart(flat, signals[0], signals[1:])
        with Limits.of().watch("writing the fault tree") as watch:
            wired = lowered.circuit(watch)
        self.flat, self.variables, self.formulas = flat, lowered.variables, Formulas(flat)
        circuit, counterpart = _without_repeats(wired.circuit)
        self.records = circuit.records()
        met = {name: counterpart(s.at_most(level)) for name, s in wired.signals.items()}
        self.namer = Namer([*self.variables.names, *outputs, *wired.signals])
        self.tree = Element("define-fault-tree", name=Namer()(flat.header.name or "chart"))
        self.data = Element("model-data")
        self.signal_of = {condition: name for name, condition in reversed(met.items())}
        self.failed: dict[int, Element] = {}  # by gate: a reference to "its condition is false"
        roots = [met[signal] for signal in signals]
        needed = {root >> 1 for root in roots}
        for gate in range(len(self.records) - 1, 0, -1):
            if gate in needed and self.records[gate][0] >= 0:
                needed.update(condition >> 1 for condition in self.records[gate][2:])
        votes = [self.records[gate] for gate in needed if gate and self.records[gate][0] >= 0]
        arguments = {condition for record in votes for condition in record[2:]}
        tests = sorted(gate for gate in needed if gate and self.records[gate][0] < 0)
        self._add_events(tests, any(condition & 1 for condition in (*arguments, *roots)))
        tops = [self._gate(name, signal) for name, signal in zip(outputs, signals, strict=True)]
        inner = {condition >> 1 for condition in arguments}
        for gate in sorted(inner.difference(self.failed)):
            signal = self.signal_of.get(2 * gate)
            element = self._gate(signal or f"gate-{gate}", signal)
            element.append(self._formula(2 * gate))
            self.failed[gate] = Element("gate", name=element.attrib["name"])
        for top, root in zip(tops, roots, strict=True):
            top.append(self._formula(root))

    def _gate(self, name: str, signal: str | None = None) -> Element:
        label = self.flat.label(self.flat.producers[signal]) if signal else ""
        return _definition(self.tree, "define-gate", self.namer(name), label)

    def _add_events(self, tests: Sequence[int], has_negation: bool) -> None:
        thresholds = defaultdict(list)
        for gate in tests:
            _, variable, threshold = self.records[gate]
            thresholds[variable].append((threshold, gate))
        for variable, cuts in thresholds.items():
            name, states = self.variables.names[variable], self.variables.states[variable]
            weights, passed, before = self.formulas.weights(name), 0, None
            for threshold, gate in sorted(cuts):
                chances = [total(weights[threshold + 1 :]), total(weights[passed : threshold + 1])]
                beyond, within = (
                    given(c, total(weights[passed:])) if passed else c for c in chances
                )
                # Negating a figure next to 1 would lose the digits of the rare side.
                flip = has_negation and isinstance(within, Decimal) and 0 < within < _RARE
                side = f"{'within' if flip else 'beyond'}-{states[threshold]}"
                event = self.namer(name if len(cuts) == 1 and not flip else f"{name}-{side}")
                definition = _definition(
                    self.data, "define-basic-event", event, self.flat.label(name)
                )
                definition.append(self.formulas.element(within if flip else beyond))
                reference = _negated_if(flip, Element("basic-event", name=event))
                if before is not None or flip:
                    both = self._gate(f"{name}-worse-than-{states[threshold]}")
                    if before is None:
                        both.append(reference)
                    else:
                        SubElement(both, "and").extend([copy.copy(before), reference])
                    reference = Element("gate", name=both.attrib["name"])
                self.failed[gate], before, passed = reference, reference, threshold + 1

    def _argument(self, condition: int) -> Element:
        return _negated_if(condition & 1, copy.copy(self.failed[condition >> 1]))

    def _formula(self, condition: int) -> Element:
        """The event that a condition is false."""
        if condition < 2:
            house = _definition(self.data, "define-house-event", self.namer("constant"), "")
            SubElement(house, "constant", value=str(condition == 0).lower())
            return Element("house-event", name=house.attrib["name"])
        need, _, *parts = self.records[condition >> 1]
        if need < 0:
            return self._argument(condition)
        if need in (1, len(parts)):
            formula = Element("and" if need == 1 else "or")
            parts = list(dict.fromkeys(parts))
        else:
            formula = Element("atleast", min=str(len(parts) - need + 1))
        formula.extend(map(self._argument, parts))
        return _negated_if(condition & 1, formula[0] if len(parts) == 1 else formula)


def write(flat: FlatChart, outputs: Sequence[str], level: int) -> str:
    written = _Tree(flat, outputs, level)
    written.data.extend(written.formulas.parameters())
    time = flat.header.mission_time
    if written.formulas.uses_time and time not in (None, DEFAULT_MISSION_TIME):
        note(f"Open-PSA files hold no mission time; give {time:g} to the tool that reads this one")
    root = _labelled(Element("opsa-mef"), flat.header.name)
    root.extend([written.tree, written.data])
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"
