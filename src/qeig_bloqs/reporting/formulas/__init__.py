"""Symbolic costs that a person can read, derived from the call graphs."""

from qeig_bloqs.reporting.formulas.formula import Formula
from qeig_bloqs.reporting.formulas.table import Formulas, formulas

__all__ = ["Formula", "Formulas", "formulas"]
