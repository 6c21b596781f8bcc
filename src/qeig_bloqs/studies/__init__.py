"""Many estimates or runs at once: crossovers, sweeps and repeated trials."""

from qeig_bloqs.studies.crossovers import Crossing, Crossover, crossover
from qeig_bloqs.studies.growth import Growth, classical_cost, classical_queries
from qeig_bloqs.studies.repetition import trials
from qeig_bloqs.studies.scenarios import Scenario
from qeig_bloqs.studies.sweeps import sweep

__all__ = [
    "Crossing",
    "Crossover",
    "Growth",
    "Scenario",
    "classical_cost",
    "classical_queries",
    "crossover",
    "sweep",
    "trials",
]
