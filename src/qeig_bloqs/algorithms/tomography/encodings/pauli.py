"""`pauli`: a qubit Hamiltonian, as a weighted sum of its terms."""

from qeig_bloqs.algorithms.tomography.encodings.own import Own


class Pauli(Own):
    name = "pauli"
    needs = "Pauli terms; give a Hamiltonian with --paulis"


KIND = Pauli()
