"""The GO-FLOW operator types: for each its fields, its plain rule and its mapping rule."""

from . import equipment, gates, valves
from .base import FLOW_TYPES, FlowOperator, Point

__all__ = ["FLOW_TYPES", "FlowOperator", "Point", "equipment", "gates", "valves"]
