"""`pauli`: a qubit Hamiltonian, as a weighted sum of its terms."""

from qeig_bloqs.algorithms.tomography.encodings.own import Own
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import is_symbolic


class Pauli(Own):
    name = "pauli"
    needs = "Pauli terms; give a Hamiltonian with --paulis"

    def notes(self, problem: Problem, encoding: GivenEncoding) -> tuple[str, ...]:
        notes = super().notes(problem, encoding)
        if is_symbolic(encoding.epsilon):
            used = self.parameters(encoding)["preparation"]
            notes += (f"The weights are loaded by {used}: a symbol leaves open which is cheaper.",)
        return notes


KIND = Pauli()
