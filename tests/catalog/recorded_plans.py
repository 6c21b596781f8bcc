"""Problems whose `tuned` formulas take, between them, every branch of every usage and price."""

import inspect

import attrs
from qiskit.quantum_info import SparsePauliOp

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding

STATED = inspect.signature(qe.Problem).parameters


def matrix(d=2**12, method="tomography", **given):
    stated = {x: given.pop(x) for x in STATED if x in given}
    if method == "tomography":
        given.setdefault("encoding", "entrywise")
    return lambda: qe.estimate(qe.Problem(d, 0.1, 0.1, **stated), method, **given)


def gaussian(**given):
    return matrix(method="gaussian", **given)


def box(qubits=40, error=0.0, is_walk=True, **given):
    stated = {x: given.pop(x) for x in STATED if x in given}
    encoding = (BlackBoxEncoding.from_walk if is_walk else BlackBoxEncoding)(qubits, 2.0, 100)
    encoding = attrs.evolve(encoding, epsilon=error)
    stated = {"which": "smallest", "eps": 0.1} | stated
    return lambda: qe.estimate(qe.Problem.from_encoding(encoding, 0.2, **stated), **given)


def hamiltonian(**given):
    """Its guess is in another sector than the lowest level."""
    terms = SparsePauliOp(["ZI", "IZ", "XX", "YY"], [1.0, 0.7, 0.2, 0.2])
    return lambda: qe.estimate(qe.Problem.from_matrix(terms, which="smallest", guess="10"), **given)


STATE, ENERGY = {"task": "state"}, {"task": "eigenvalue", "precision": 1e-3}
PLANS = {
    "dense": gaussian(memory="qroam"),
    "by a tree": gaussian(which="largest", preparation="kp-tree", overlap=0.1),
    "singular": gaussian(which="singular", sparsity=100),
    "good guess": gaussian(overlap=0.9),
    "small entries": gaussian(exact_norm=False, max_entry=0.45),
    "span": matrix(encoding="span"),
    "span by slot": matrix(encoding="span", sparsity=4, is_complex=True, memory="qroam"),
    "span with no junk": matrix(encoding="span", sparsity=4, task="state"),
    "sparse": matrix(encoding="sparse", sparsity=4, which="singular"),
    "norm bound": matrix(exact_norm=False, encoding="frobenius"),
    "threshold": matrix(encoding="banded", which="largest", threshold=0.5),
    "pencil": matrix(2**20, q=3, which="singular"),
    "complex pencil": box(q=3, is_complex=True),
    "small block": matrix(encoding="frobenius", q=3, which="singular", is_complex=True),
    "small operator": box(4),
    "far guess": box(14, overlap=0.02, guess_toffolis=10),
    "middling guess": box(overlap=0.1),
    "near guess": matrix(overlap=0.5),
    "nearest guess": box(overlap=0.95),
    "by the gap": matrix(task="eigenvalue"),
    "third": box(q=3, **ENERGY),
    "signed": matrix(exact_norm=False, **ENERGY),
    "sampled": box(overlap=0.9, is_walk=False, **ENERGY),
    "sampled tree": matrix(overlap=0.9, **ENERGY),
    "coarse encoding": box(error=5e-5, overlap=0.9, **ENERGY),
    "searched": box(overlap=1e-3, which="magnitude", task="eigenvalue"),
    "promised": matrix(**STATE),
    "located": box(**STATE),
    "amplified": box(overlap=0.1, threshold=-1.0, **STATE),
    "sampled for a state": box(overlap=0.3, **STATE),
    "repeated": box(overlap=0.99, **STATE),
    "sector": hamiltonian(**STATE),
}
