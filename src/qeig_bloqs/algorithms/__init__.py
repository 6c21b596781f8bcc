"""The two algorithms, each as a plan, a bloq and a driver, and the drivers of their parts."""

from qeig_bloqs.algorithms.execution import Outcome, execute
from qeig_bloqs.algorithms.gaussian.bloq import GaussianPowerMethod
from qeig_bloqs.algorithms.power_method import noisy_power_method
from qeig_bloqs.algorithms.products import matvec
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate, TopEigenvectors

__all__ = [
    "GaussianPowerMethod",
    "Outcome",
    "TopEigenstate",
    "TopEigenvectors",
    "execute",
    "matvec",
    "noisy_power_method",
]
