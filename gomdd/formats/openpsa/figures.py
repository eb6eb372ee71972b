"""Open-PSA's stochastic layer, as a chart's parameters, expressions and laws."""

import math
import re
from decimal import Decimal
from statistics import NormalDist
from typing import Any

import numpy as np

from gomdd.errors import ModelError, note
from gomdd.formats.openpsa.elements import Element
from gomdd.formats.openpsa.names import Definition, Names, Scope
from gomdd.quantities.context import FUNCTIONS, TIME, Context
from gomdd.quantities.distributions import Z_95
from gomdd.quantities.syntax import Call, Tree, unparse

DEVIATES = {
    "uniform": ("low", "high"),
    "normal": ("mean", "standard_deviation"),
    "gamma": ("shape", "scale"),
    "beta": ("alpha", "beta"),
}
_LAW_FIELDS = {
    ("exponential", 1): ("rate",),
    ("glm", 3): ("initial_failure", "rate", "repair_rate"),
    ("periodic_test", 4): ("rate", "repair_rate", "test_interval", "first_test"),
}
_LONGEST_CHAIN = 20

JUST_AFTER = Call("mul", (TIME, Decimal("1.00000000000001")))
"""At the instant of a test, `test_interval` counts it as made, and Open-PSA's law does not."""


def quantity(tree: Tree) -> float | str:
    return float(tree) if isinstance(tree, Decimal) else unparse(tree)


def failure_fields(tree: Tree) -> dict[str, Any]:
    """A law of the mission time becomes that law's fields, so that MTTF and the like can use it."""
    match tree:
        case Call("exponential", (rate, Call("mul", factors))) if factors.count(TIME) == 1:
            return {"rate": quantity(Call("mul", (rate, *(f for f in factors if f != TIME))))}
        case Call("weibull", (scale, shape, Decimal() as shift, "time")) if shift == 0:
            return {"weibull": {"shape": quantity(shape), "scale": quantity(scale)}}
        case Call("periodic_test", (rate, interval, first, time)) if time == JUST_AFTER:
            figures = {"rate": rate, "test_interval": interval, "first_test": first}
            return {name: quantity(figure) for name, figure in figures.items()}
        case Call(law, (*arguments, "time")) if (law, len(arguments)) in _LAW_FIELDS:
            fields = zip(_LAW_FIELDS[law, len(arguments)], arguments, strict=True)
            return {name: quantity(argument) for name, argument in fields}
    return {"failure": quantity(tree)}


class Figures:
    def __init__(self) -> None:
        self.names = Names()
        self.parameters: dict[str, Any] = {}
        self.uses_time = False
        self._constants: dict[str, Tree] = {}

    def define(self, parameter: Definition) -> None:
        value, name = parameter.element.only("expression"), self._name(parameter)
        self._check_unit(parameter.element)
        self.parameters[name] = 0.0  # keeps its place, and spares its users a second message
        if value.tag.endswith("-deviate"):
            self.parameters[name] = self._deviate(value, parameter.scope)
        else:
            self.parameters[name] = quantity(self.tree(value, parameter.scope, name))

    def tree(self, element: Element, scope: Scope, owner: str, chain: int = 0) -> Tree:
        """With a `chain`, the value is needed now, and it counts the parameters gone through."""
        tag, function = element.tag, element.tag.replace("-", "_")
        if tag in ("float", "int"):
            text = element.need("value")
            if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", text):
                raise element.error(f"{text!r} is not a number; decimals take a point")
            if not math.isfinite(float(text)):
                raise element.error(f"{text!r} is too large")
            return Decimal(repr(float(text)))
        if tag in ("bool", "constant", "pi"):
            return Decimal(repr(math.pi) if tag == "pi" else int(element.truth()))
        if tag == "parameter":
            parameter = self.names.find(element, scope)
            return self._constant(parameter, chain) if chain else self._name(parameter)
        if chain and (tag.endswith(("-deviate", "mission-time"))):
            raise element.unsupported(" inside the arguments of a deviate")
        if tag in ("system-mission-time", "mission-time"):
            self._check_unit(element)
            self.uses_time = True
            return TIME
        if tag.endswith("-deviate"):
            name = owner
            while name in self.parameters or name in self.names.by_id or name == TIME:
                name += "'"
            self.parameters[name] = self._deviate(element, scope)
            return name
        if tag == "switch" and element.content:
            *cases, default = element.content
            tree = self.tree(default, scope, owner, chain)
            for case in reversed(cases):
                if case.tag != "case" or len(case.content) != 2:
                    raise case.error(
                        "a <switch> holds <case> elements of two expressions, then a default"
                    )
                tree = Call(
                    "ite", (*(self.tree(c, scope, owner, chain) for c in case.content), tree)
                )
            return tree
        if function not in FUNCTIONS:
            raise element.unsupported(" in an expression")
        if not element.content:
            raise element.error(f"<{tag}> has no arguments")
        return Call(
            function, tuple(self.tree(child, scope, owner, chain) for child in element.content)
        )

    def _name(self, parameter: Definition) -> str:
        return parameter.id + "'" * (parameter.id == TIME)

    def _constant(self, parameter: Definition, chain: int) -> Tree:
        if chain > _LONGEST_CHAIN:
            raise parameter.element.error(
                f"{parameter.id!r} is defined in a loop, or too long a chain"
            )
        if parameter.id not in self._constants:
            number = self._number(parameter.element.only("expression"), parameter.scope, chain + 1)
            self._constants[parameter.id] = Decimal(repr(number))
        return self._constants[parameter.id]

    def _number(self, element: Element, scope: Scope, chain: int = 1) -> float:
        tree = self.tree(element, scope, "", chain)
        try:
            with np.errstate(all="ignore"):
                return float(Context({}, None).evaluate(tree, "", ""))
        except ModelError as error:
            raise element.error(str(error)) from None

    def _deviate(self, element: Element, scope: Scope) -> dict[str, Any]:
        kind = element.tag.removesuffix("-deviate")
        if kind != "lognormal" and kind not in DEVIATES:
            raise element.unsupported()
        numbers = [self._number(child, scope) for child in element.content]
        if len(numbers) not in ((2, 3) if kind == "lognormal" else (2,)):
            raise element.error(f"<{element.tag}> cannot take {len(numbers)} arguments")
        if kind != "lognormal":
            return {"distribution": kind, **dict(zip(DEVIATES[kind], numbers, strict=True))}
        try:
            if len(numbers) == 2:
                median, factor = math.exp(numbers[0]), math.exp(numbers[1] * Z_95)
                return {"distribution": kind, "median": median, "error_factor": factor}
            mean, factor, level = numbers
            factor = math.pow(factor, Z_95 / NormalDist().inv_cdf(level))
        except (ArithmeticError, ValueError):
            raise element.error(f"the lognormal's arguments {numbers} are out of range") from None
        return {"distribution": kind, "mean": mean, "error_factor": factor}

    def _check_unit(self, element: Element) -> None:
        if (unit := element.attributes.get("unit")) in ("years", "years-1", "fit"):
            note(
                f"{element.place}: the unit {unit!r} is not converted;"
                " figures are taken as they stand"
            )
