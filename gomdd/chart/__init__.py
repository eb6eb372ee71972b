"""The GO chart: building it, checking it and flattening it for the compiler."""

from gomdd.chart.chart import Chart, flat_chart_of, flat_go_chart_of
from gomdd.chart.flat import FlatChart
from gomdd.chart.subchart import SubChart

__all__ = ["Chart", "FlatChart", "SubChart", "flat_chart_of", "flat_go_chart_of"]
