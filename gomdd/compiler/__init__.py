"""From a chart or a structure function to one diagram for each level."""

from gomdd.compiler.blueprint import Blueprint, Variables, Wiring
from gomdd.compiler.charts import ChartBlueprint
from gomdd.compiler.levels import Levels

__all__ = ["Blueprint", "ChartBlueprint", "Levels", "Variables", "Wiring"]
