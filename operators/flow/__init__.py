"""The GO-FLOW operator types: for each its fields, its plain rule and its mapping rule."""

from operators.flow import equipment, gates, valves
from operators.flow.base import FLOW_TYPES, FlowOperator, Point

__all__ = ["FLOW_TYPES", "FlowOperator", "Point", "equipment", "gates", "valves"]
