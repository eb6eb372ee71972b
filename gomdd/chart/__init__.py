"""The GO chart: building it, checking it and flattening it for the compiler."""

from gomdd.chart.chart import Chart
from gomdd.chart.plant import Plant
from gomdd.chart.subchart import SubChart

__all__ = ["Chart", "Plant", "SubChart"]
