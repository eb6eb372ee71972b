from gomdd.chart import Chart, SubChart
from gomdd.errors import *
from gomdd.systems.compiling import compile, joint
from gomdd.systems.classical import state_combination, probability_formulas
from gomdd.systems.function import StructureFunction
from gomdd.formats import load, save, example
