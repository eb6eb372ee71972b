"""The GO operator types: for each its fields, its plain rule and its mapping rule.

This package imports nothing from `gomdd`. Users reach it through `gomdd`.
"""

from operators import basic, contacts, multiple, network, values
from operators.base import TYPES, Levelwise, Operator, TooManyCases, find_type
from operators.fallible import Fallible
from operators.logic import Condition, Cumulative, Logic

__all__ = [
    "TYPES",
    "Condition",
    "Cumulative",
    "Fallible",
    "Levelwise",
    "Logic",
    "Operator",
    "TooManyCases",
    "basic",
    "contacts",
    "find_type",
    "multiple",
    "network",
    "values",
]
