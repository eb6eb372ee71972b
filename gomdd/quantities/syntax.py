"""The expression language of parameters and structure functions: text to a tree."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NoReturn, TypeAlias

from gomdd.errors import ModelError, brief

MAX_NESTING = 100


@dataclass(frozen=True)
class Call:
    function: str
    arguments: "tuple[Tree, ...]"


Tree: TypeAlias = Decimal | str | Call
"""A number as written, a name, or a function of trees."""

_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?(?:\s*%)?)
    |(?P<word>{_WORD})|'(?P<quoted>(?:[^']|'')*)'|(?P<sign>\*\*|[<>=!]=|[-+*/^<>(),])|(?P<bad>\S))""",
    re.VERBOSE,
)
_COMPARISONS = {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "df"}
_SIGNS = {name: sign for sign, name in _COMPARISONS.items()}
_SIGNS |= {"add": "+", "sub": "-", "mul": "*", "div": "/"}


@lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    """Operators become calls that are named as in the Open-PSA format, such as `add` and `geq`.

    >>> parse("2 * lambda")
    Call(function='mul', arguments=(Decimal('2'), 'lambda'))
    """
    parser = _Parser(text)
    tree = parser.comparison()
    if parser.tokens:
        parser.fail(f"unexpected {parser.tokens[-1][1]!r}")
    return tree


def unparse(tree: Tree, outermost: bool = True) -> str:
    if isinstance(tree, str):
        return tree if re.fullmatch(_WORD, tree) else "'" + tree.replace("'", "''") + "'"
    if isinstance(tree, Decimal):
        return str(tree).lower()
    if tree.function in _SIGNS and len(tree.arguments) > 1:
        text = f" {_SIGNS[tree.function]} ".join(unparse(a, False) for a in tree.arguments)
        return text if outermost else f"({text})"
    return f"{tree.function}({', '.join(unparse(argument) for argument in tree.arguments)})"


def names_in(tree: Tree) -> list[str]:
    if isinstance(tree, Call):
        return [name for argument in tree.arguments for name in names_in(argument)]
    return [tree] if isinstance(tree, str) else []


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [
            (str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text.strip())
        ]
        self.tokens.reverse()
        self.depth = 0

    def fail(self, cause: str) -> NoReturn:
        hint = " (write decimals with a point)" if re.fullmatch(r"\d+,\d+", self.text) else ""
        raise ModelError(f"cannot read the expression {brief(self.text)}: {cause}{hint}")

    def take(self, *signs: str) -> str | None:
        if self.tokens and self.tokens[-1][0] == "sign" and self.tokens[-1][1] in signs:
            return self.tokens.pop()[1]
        return None

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"it is nested more than {MAX_NESTING} deep")

    def comparison(self) -> Tree:
        left = self.sum()
        sign = self.take(*_COMPARISONS)
        return Call(_COMPARISONS[sign], (left, self.sum())) if sign else left

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Call("neg", (term,)))
        return Call("add", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Tree:
        factors, divisors = [self.factor()], []
        while sign := self.take("*", "/"):
            if sign == "*":
                factors.append(self.factor())
            else:
                divisors.append(self.factor())
        top = Call("mul", tuple(factors)) if len(factors) > 1 else factors[0]
        return Call("div", (top, *divisors)) if divisors else top

    def factor(self) -> Tree:
        self.descend()
        if sign := self.take("-", "+"):
            tree = self.factor() if sign == "+" else Call("neg", (self.factor(),))
        else:
            tree = self.atom()
            if self.take("^", "**"):
                tree = Call("pow", (tree, self.factor()))
        self.depth -= 1
        return tree

    def atom(self) -> Tree:
        if self.take("("):
            tree = self.comparison()
            self.close()
            return tree
        if not self.tokens:
            self.fail("it ends too soon")
        kind, text = self.tokens.pop()
        if kind == "number":
            number = Decimal(text.rstrip("%").strip())
            return number.scaleb(-2) if text.endswith("%") else number
        if kind == "word" and self.take("("):
            arguments = [self.comparison()]
            while self.take(","):
                arguments.append(self.comparison())
            self.close()
            return Call(text, tuple(arguments))
        if kind not in ("word", "quoted"):
            self.fail(f"unexpected {text!r}")
        return text.replace("''", "'")

    def close(self) -> None:
        if not self.take(")"):
            self.fail("a closing bracket is missing")
