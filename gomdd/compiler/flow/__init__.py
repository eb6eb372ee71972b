"""A GO-FLOW chart as a circuit over independent variables, with a signal for each point."""

from gomdd.compiler.flow.lowered import LoweredFlow

__all__ = ["LoweredFlow"]
