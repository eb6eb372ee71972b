"""From a chart or a structure function to a solved condition for each level."""

from gomdd.compiler.charts import LoweredChart
from gomdd.compiler.levels import CompiledLevels
from gomdd.compiler.lowered import LoweredModel, ModelCircuit, Variables
from gomdd.compiler.solved import SolvedSignals

__all__ = [
    "CompiledLevels",
    "LoweredChart",
    "LoweredModel",
    "ModelCircuit",
    "SolvedSignals",
    "Variables",
]
