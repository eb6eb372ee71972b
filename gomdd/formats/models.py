"""The kinds of model that a file can hold."""

from typing import TypeAlias

from gomdd.chart import Chart
from gomdd.systems.function import StructureFunction

Loadable: TypeAlias = Chart | StructureFunction
