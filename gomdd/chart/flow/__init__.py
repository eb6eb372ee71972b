"""The GO-FLOW chart: building it, checking it and flattening it for the compiler."""

from gomdd.chart.flow.chart import FlowChart, FlowSubChart, flat_flow_of
from gomdd.chart.flow.flat import FlatFlow
from gomdd.chart.flow.header import KIND, FlowHeader

__all__ = ["KIND", "FlatFlow", "FlowChart", "FlowHeader", "FlowSubChart", "flat_flow_of"]
