"""Bloqs in other tools' formats: QREF for costs, Cirq and OpenQASM for small circuits."""

from qeig_bloqs.reporting.export.circuits import to_cirq_json, to_qasm
from qeig_bloqs.reporting.export.compilation import compile_qref
from qeig_bloqs.reporting.export.routines import to_qref

__all__ = ["compile_qref", "to_cirq_json", "to_qasm", "to_qref"]
