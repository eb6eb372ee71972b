"""From a chart or a structure function to one diagram for each level."""

from gomdd.compiler.charts import LoweredChart
from gomdd.compiler.levels import CompiledLevels
from gomdd.compiler.lowered import LoweredModel, ModelCircuit, Variables

__all__ = ["CompiledLevels", "LoweredChart", "LoweredModel", "ModelCircuit", "Variables"]
