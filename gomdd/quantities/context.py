"""Evaluates figures for given mission times and given values of parameters."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from gomdd.errors import ModelError, nearest
from gomdd.quantities import laws
from gomdd.quantities.distributions import mean_of
from gomdd.quantities.laws import Floats
from gomdd.quantities.syntax import Call, Tree, names_in, parse
from operators.fields import Quantity, Uncertain

TIME = "time"

_UNARY: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "not": np.logical_not,
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    **{
        name: getattr(np, name)
        for name in "abs cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor".split()  # noqa: SIM905
    },
}
_BINARY: dict[str, Callable[..., Any]] = {
    "pow": np.power,
    "mod": np.fmod,
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
_FOLDED: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
}
# The arguments of each law by name, which also fixes their valid ranges.
_LAWS = {
    ("exponential", 2): "rate time",
    ("glm", 4): "initial_failure rate repair_rate time",
    ("weibull", 4): "scale shape shift time",
    ("periodic_test", 4): "rate test_interval first_test time",
    ("periodic_test", 5): "rate repair_rate test_interval first_test time",
    ("periodic_test", 11): "rate rate repair_rate test_interval first_test probability"
    " test_duration probability probability probability time",
}
_ARITY = dict.fromkeys(_UNARY, 1) | dict.fromkeys(_BINARY, 2) | {"ite": 3}
FUNCTIONS = frozenset({*_ARITY, *_FOLDED, "mean", *(name for name, _ in _LAWS)})

_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
_JUMPING = (*_COMPARISONS, "mod", "floor", "ceil", "abs", "periodic_test")
_PROBABILITIES = ("failure", "premature", "initial_failure", "probability", "factor")
_ABOVE_ZERO = ("test_interval", "scale", "shape")


class Parameter(NamedTuple):
    quantity: Quantity
    scope: str = ""  # the prefix of the sub-chart instance whose names its expression sees


def outer_scope(scope: str) -> str:
    return scope[: scope.rfind("/", 0, -1) + 1]


class Schedule(NamedTuple):
    """Instants at which a law jumps or bends: `first`, and then every `interval`."""

    first: float
    interval: float


class Context:
    """One evaluation. Numbers are arrays that broadcast: one entry a time, or one a sample.

    An uncertain number takes its entry of `drawn` or else its mean. With `clipping`, a number
    outside its range is clipped and marked in `clipped`; without, it is an error.
    """

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        time: Floats | None,
        drawn: Mapping[str, Floats] | None = None,
        clipping: bool = False,
    ) -> None:
        self._parameters, self._time, self.clipping = parameters, time, clipping
        self._values = dict(drawn or {})
        self.uncertain: dict[str, Uncertain] = {}  # those met so far
        self.clipped: dict[str, Any] = {}
        self.schedules: set[Schedule] = set()
        self.hidden_jumps: set[str] = set()  # the figures whose jumps are not in `schedules`
        self.time_reads = 0
        self._timed: set[str] = set()

    @property
    def time(self) -> Floats:
        self.time_reads += 1
        if self._time is None:
            raise ModelError(
                "needs a mission time: give time= (--time) or the chart's mission_time"
            )
        return self._time

    def figure(self, quantity: Quantity, scope: str, owner: str, field: str) -> Floats:
        """The value of a field, within the range that the field's name implies."""
        name = f"{owner}.{field}"  # under which an uncertain number in the field is drawn
        while name in self._parameters:
            name += "'"
        return self.bounded(self._quantity(quantity, scope, name), owner, field)

    def bounded(self, value: Floats, owner: str, field: str) -> Floats:
        kind = field.partition("[")[0]
        low = 5e-324 if kind in _ABOVE_ZERO else 0.0
        high = 1.0 if kind in _PROBABILITIES else math.inf
        if not np.isfinite(value).all():
            raise ModelError(f"{field} is not a finite number")
        stray = (value < low) | (value > high)
        if not stray.any():
            return value
        if not self.clipping:
            rule = "above 0" if low else "within 0..1" if high == 1 else "0 or more"
            raise ModelError(f"{field} must be {rule}, not {value[stray].flat[0]:.12g}")
        self.mark_clipped(owner, stray)
        return np.asarray(np.clip(value, max(low, 1e-300 if low else 0), high))

    def mark_clipped(self, owner: str, samples: Any) -> None:
        self.clipped[owner] = self.clipped.get(owner, False) | samples

    def tree_of(self, text: str, scope: str) -> Tree:
        """Text that is a parameter's whole name needs no quotes."""
        return text if self._visible(text, scope) else parse(text)

    def _visible(self, name: str, scope: str) -> str | None:
        """The parameter of the nearest sub-chart around that has one of this name."""
        while scope and scope + name not in self._parameters:
            scope = outer_scope(scope)
        return scope + name if scope + name in self._parameters else None

    def resolve(self, name: str, scope: str) -> str:
        if found := self._visible(name, scope):
            return found
        visible = [known.removeprefix(scope) for known in self._parameters]
        raise ModelError(f"unknown parameter {name!r}{nearest(name, visible)}")

    def parameter(self, name: str) -> Floats:
        # Parameters may form long chains, so those needed first are found without recursion.
        path, on_path = [name], {name}
        while name not in self._values:
            quantity, scope = self._parameters[path[-1]]
            uses = names_in(self.tree_of(quantity, scope)) if isinstance(quantity, str) else []
            needed = (self.resolve(use, scope) for use in uses if use != TIME)
            waiting = next((use for use in needed if use not in self._values), None)
            if waiting in on_path:
                loop = [*path[path.index(waiting) :], waiting]
                raise ModelError(f"parameters are defined in a loop: {' -> '.join(loop)}")
            if waiting is not None:
                path.append(waiting)
                on_path.add(waiting)
                continue
            reads, done = self.time_reads, path.pop()
            on_path.remove(done)
            self._values[done] = self._quantity(quantity, scope, done)
            if self.time_reads > reads:
                self._timed.add(done)
        self.time_reads += name in self._timed
        return self._values[name]

    def _quantity(self, quantity: Quantity, scope: str, name: str) -> Floats:
        if isinstance(quantity, int | float):
            return np.asarray(quantity, dtype=np.float64)
        if isinstance(quantity, str):
            with np.errstate(all="ignore"):
                return self.evaluate(self.tree_of(quantity, scope), scope, name)
        self.uncertain[name] = quantity
        return self._values.get(name, np.asarray(mean_of(quantity)))

    def evaluate(self, tree: Tree, scope: str, owner: str) -> Floats:
        if isinstance(tree, Decimal):
            return np.asarray(float(tree))
        if isinstance(tree, str):
            return self.time if tree == TIME else self.parameter(self.resolve(tree, scope))
        if exponent := _one_minus_exp(tree):
            return np.asarray(-np.expm1(self.evaluate(exponent, scope, owner)))
        arguments, timed = [], []
        for argument in tree.arguments:
            reads = self.time_reads
            arguments.append(self.evaluate(argument, scope, owner))
            timed += [argument] * (self.time_reads > reads)
        result = np.asarray(self._call(tree, arguments, owner), dtype=np.float64)
        if timed and tree.function in _JUMPING:
            self._note_jumps(tree, timed, arguments, scope, owner)
        return result

    def _note_jumps(
        self, call: Call, timed: list[Tree], arguments: list[Floats], scope: str, owner: str
    ) -> None:
        """Integration must know every jump, or it could step over a short outage."""
        place = call.arguments.index(timed[0])
        match call.function, timed:
            case "periodic_test", ["time"] if place == len(arguments) - 1:
                pass  # the law has noted its own
            case "mod", ["time"] if place == 0:
                self.note_schedule(np.zeros(()), np.abs(arguments[1]))
            case name, ["time"] if name in _COMPARISONS:
                self.note_schedule(arguments[1 - place], np.asarray(math.inf))
            case name, [Call("mod", ("time", period))] if name in _COMPARISONS:
                interval = np.abs(self.evaluate(period, scope, owner))
                self.note_schedule(arguments[1 - place], interval)
            case _:
                self.hidden_jumps.add(owner)

    def _call(self, call: Call, arguments: list[Floats], owner: str) -> Any:
        name, count = call.function, len(arguments)
        if name not in FUNCTIONS:
            raise ModelError(f"unknown function {name!r}{nearest(name, FUNCTIONS, 0.5)}")
        if name in _FOLDED:
            return reduce(_FOLDED[name], arguments)
        if name == "mean":
            return reduce(np.add, arguments) / count
        if (name, count) in _LAWS:
            fields = _LAWS[name, count].split()
            values = [self.bounded(a, owner, f) for a, f in zip(arguments, fields, strict=True)]
            return self._law(name, values, dict(zip(fields, values, strict=True)))[1]
        if _ARITY.get(name) != count:
            raise ModelError(f"{name} cannot take {count} arguments")
        if name == "ite":
            return np.where(arguments[0] != 0, arguments[1], arguments[2])
        return (_UNARY | _BINARY)[name](*arguments)

    def _law(self, name: str, values: list[Floats], named: dict[str, Floats]) -> laws.Pair:
        if name == "exponential":
            return laws.hazard(named["rate"] * named["time"])
        if name == "glm":
            return laws.repairable(*values)
        if name == "weibull":
            self.note_schedule(named["shift"], np.asarray(math.inf))
            return laws.weibull(named["scale"], named["shape"], named["time"] - named["shift"])
        first, interval = named["first_test"], named["test_interval"]
        self.note_schedule(first, interval)
        if "test_duration" in named:
            if np.any(named["test_duration"] > interval):
                raise ModelError("a test lasts longer than the interval between tests")
            self.note_schedule(first + named["test_duration"], interval)
        form: Any = {4: laws.awaiting_test, 5: laws.tested_and_repaired, 11: laws.tested_in_full}
        pair: laws.Pair = form[len(values)](np.zeros(()), *values)
        return pair

    def note_schedule(self, first: Floats, interval: Floats) -> None:
        if first.size == interval.size == 1 and np.isfinite(first) and interval > 0:
            self.schedules.add(Schedule(first.item(), interval.item()))


def _one_minus_exp(call: Call) -> Tree | None:
    """The x of "1 - exp(x)", the usual way to write a law, which would lose its digits."""
    match call:
        case Call("add", (Decimal() as one, Call("neg", (Call("exp", (exponent,)),)))) | Call(
            "sub", (Decimal() as one, Call("exp", (exponent,)))
        ) if one == 1:
            return exponent
    return None
