"""The Hamiltonians of the benchmark, from OpenFermion, and the encodings that plans give them."""

from pathlib import Path

import openfermion

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import PauliEncoding

#: The error allowed in each energy, in Hartree or in units of the hopping.
PRECISION = 0.001


def _molecule(name: str) -> openfermion.QubitOperator:
    data = openfermion.MolecularData(filename=str(Path(openfermion.config.DATA_DIRECTORY, name)))
    return openfermion.jordan_wigner(data.get_molecular_hamiltonian())


def operators() -> dict[str, openfermion.QubitOperator]:
    return {
        "H₂": _molecule("H2_sto-3g_singlet_0.7414"),
        "LiH": _molecule("H1-Li1_sto-3g_singlet_1.45"),
        "6×6 Hubbard": openfermion.jordan_wigner(openfermion.fermi_hubbard(6, 6, 1.0, 4.0)),
    }


def planned_encoding(operator: openfermion.QubitOperator) -> PauliEncoding:
    """That of the plan for the ground energy."""
    problem = qe.Problem.from_matrix(operator, which="smallest", overlap=0.5)
    cost = qe.estimate(problem, task="eigenvalue", precision=PRECISION)
    graph = cost.bloq.call_graph(keep=lambda bloq: isinstance(bloq, PauliEncoding))[1]
    return next(bloq for bloq in graph if isinstance(bloq, PauliEncoding))
