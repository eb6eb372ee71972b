"""The GO chart: building it, checking it and flattening it for the compiler."""

from gomdd.chart.chart import Chart
from gomdd.chart.flat import FlatChart
from gomdd.chart.subchart import SubChart

__all__ = ["Chart", "FlatChart", "SubChart"]
