"""The small parts of which every written definition is made."""

import json
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from gomdd.formats.openpsa.elements import KEPT_PREFIX
from gomdd.formats.openpsa.formulas import Namer


def definition(parent: Element, tag: str, name: str, label: str = "") -> Element:
    return labelled(SubElement(parent, tag, name=name), label)


def named(
    parent: Element,
    tag: str,
    namer: Namer,
    name: str,
    label: str,
    kept: Mapping[str, object] | None = None,
) -> Element:
    """A definition by whose name results are known, so that it must come back as it was."""
    element = definition(parent, tag, namer(name), label)
    keep(element, {"name": None if element.attrib["name"] == name else name, **(kept or {})})
    return element


def labelled(element: Element, label: str) -> Element:
    if text := " ".join(re.sub("[\x00-\x1f\ufffe\uffff]", " ", label).split()):
        SubElement(element, "label").text = text
    return element


def keep(element: Element, values: Mapping[str, object]) -> None:
    """Adds attributes, which `Element.kept` reads back and other tools pass over."""
    if stated := {name: value for name, value in values.items() if value is not None}:
        holder = SubElement(element, "attributes")
        for name, value in stated.items():
            SubElement(holder, "attribute", name=KEPT_PREFIX + name, value=json.dumps(value))


def formula(tag: str, *arguments: Element) -> Element:
    element = Element(tag)
    element.extend(arguments)
    return element


def negated_if(negate: int, argument: Element) -> Element:
    return formula("not", argument) if negate else argument


def truth(value: bool) -> Element:
    return Element("constant", value=str(value).lower())
