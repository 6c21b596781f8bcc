"""What a paper would write on each box, and what its caption would say of it."""

from __future__ import annotations

import re
from typing import Any

import attrs
from qualtran.bloqs.block_encoding import BlockEncoding

from qeig_bloqs.reporting.diagrams import labels


@attrs.frozen
class Sign:
    """How one kind of box is written.

    Attributes:
        tex: valid both in LaTeX and in matplotlib.
        meaning: empty for a gate that needs no caption.
        select: the register that only chooses what the box does. A part has `select` and `target`.
        is_wrapper: a figure shows its steps in its place, where they fit.
        is_involution: undoing it needs no dagger.
        name: what `--open` calls it.
    """

    tex: str
    meaning: str = ""
    select: str = "select"
    is_wrapper: bool = False
    is_involution: bool = False
    name: str = ""


def _word(text: str) -> str:
    return rf"\mathrm{{{text}}}"


def _wrapper(tex: str, meaning: str) -> Sign:
    return Sign(tex, meaning, is_wrapper=True)


def _encoding(name: str) -> Sign:
    return Sign("U_A", f"the {name} block-encoding of A")


#: This package's bloqs, by the name of their class or of a base class, and their named parts.
SIGNS = {
    # Memories
    "TableLookup": Sign("O_T", "reads a word of a table; † erases it", "address"),
    "MemoryRead": Sign(_word("QRAM"), "XORs the addressed word into the value", "address"),
    "EntryOracle": Sign("O_A", "reads an entry of A; † erases it", "address"),
    "OracleRead": Sign("O_A", "the user's oracle for an entry", "address"),
    "PositionOracle": Sign("O_P", "takes the address of an entry to that of its transpose"),
    "ParityRead": Sign("(-1)^{m \\cdot A}", "reads a parity of an entry as a sign", "address"),
    "RouterTree": Sign(_word("route"), "routes the address down the bucket-brigade tree"),
    "write_word": Sign(r"\oplus T_a", "writes the words at address a, visiting each address"),
    "swap_to_front": Sign(_word("swap"), "swaps the wanted word to the front"),
    "x_measurement": Sign("M_X", "measures in the X basis"),
    "sign_repair": Sign(_word("repair"), "undoes the signs that the outcomes left", "target"),
    "SignRepair": Sign(_word("CZ"), "CZs, chosen by the measured outcomes"),
    "reset": Sign(r"|0\rangle", "resets the measured qubits"),
    # States
    "KPStatePreparation": Sign("U_w", "prepares the vector w from its KP-tree"),
    "GaussianWindowState": Sign("G", "prepares the Gaussian window", name="window"),
    "PhaseGradientState": Sign(r"\nabla", "prepares the phase gradient"),
    "LookupRotation": Sign(r"R_y(\theta_a)", "rotates by the angle at address a", "address"),
    "y_rotation": Sign(r"R_y(\theta)", "rotates by the word, added to the phase gradient"),
    "LookupPhase": Sign(r"e^{i\varphi_a}", "the phase stored at address a"),
    "PhaseByValue": Sign(r"e^{i\varphi}", "the word as a phase"),
    "BasisState": Sign("U_g", "prepares the guess, a basis state"),
    "Uniform": _wrapper("H", "prepares the uniform state"),
    "Scramble": Sign(_word("mix"), "random signs and Hadamards, which spread a state evenly"),
    "ConditionalSample": Sign(_word("sample"), "interferes a state with a known one"),
    "TraceState": _wrapper(_word("trace"), "applies a block to half of an entangled state"),
    # Encodings
    "EntrywiseEncoding": _encoding("entrywise"),
    "SparseEncoding": _encoding("sparse"),
    "BandedEncoding": _encoding("banded"),
    "FrobeniusEncoding": _encoding("Frobenius"),
    "GivenEncoding": _encoding("given"),
    "BlackBoxEncoding": _encoding("black-box"),
    "PricedUnitary": Sign("U_A", "one use of the black box"),
    "PauliEncoding": Sign("U_H", "block-encodes the sum of Pauli words"),
    "PauliSelect": Sign(_word("SELECT"), "applies the k-th Pauli word", "index"),
    "PauliWord": Sign("P_k", "a Pauli word with its sign"),
    "Spread": Sign("U_S", "block-encodes the entries below a bound"),
    "BandProduct": Sign("U_B", "block-encodes one band of larger entries"),
    "RowState": Sign("U_r", "prepares the square roots of a row's entries in one band"),
    "EntryAmplitude": Sign("D_A", "turns the addressed entry into an amplitude", "system"),
    "bit_weights": Sign(_word("bits"), "weighs the bits of an entry"),
    "mask": Sign(_word("mask"), "chooses the parity m that is read"),
    "comparison": Sign(_word("compare"), "compares two numbers into a flag"),
    "LessThan": Sign(_word("compare"), "the carries of a comparison"),
    "Sum": Sign("U_{+}", "block-encodes a sum or a difference"),
    "weights": Sign(_word("weigh"), "weighs the two terms"),
    "Product": _wrapper(r"U_{\times}", "block-encodes a product"),
    "Shifted": Sign("U_{A-sI}", "block-encodes A, shifted by s"),
    "x_rotation": Sign("R_x", "a rotation about X"),
    "PaddedIdentity": Sign("U_I", "block-encodes the identity without the padding"),
    "HermitianPart": Sign("U_A", "block-encodes A, and is its own inverse"),
    "ReflectionProjector": Sign(r"U_\Pi", "block-encodes the projector of a reflection"),
    "BlockReflection": Sign("U_R", "block-encodes the reflection about a projector"),
    "InnerProductEncoding": Sign(r"U_{\langle\phi|\psi\rangle}", "block-encodes an inner product"),
    "InnerProductReflection": Sign(r"U_{\langle u,w\rangle}", "block-encodes a row times w"),
    "Adapted": Sign("U", "the given unitary"),
    "SelfContained": _wrapper("U", "a bloq with a phase gradient of its own"),
    # Transformations
    "QSVT": Sign("U_{P(A)}", "block-encodes a polynomial of A"),
    "ProjectorPhase": Sign(
        r"e^{i\phi\Pi_0}", "the next phase ±φ(2Π₀ − I): Π₀ tests for 0, the top qubit is the sign"
    ),
    "zero_test": Sign("X", "flips the qubit where the others are all 0", is_involution=True),
    "Projector": Sign(r"U_\Pi", "block-encodes the projector on the wanted eigenvectors"),
    "NotchFilter": Sign("U_F", "block-encodes a filter that removes the wanted eigenvector"),
    "HamiltonianSimulation": Sign("e^{itA}", "Hamiltonian simulation"),
    "HalfEvolution": Sign("V", "block-encodes half of exp(itA), by QSVT"),
    "Sine": Sign(r"U_{\sin}", "block-encodes the sine of A"),
    "Logarithm": Sign(r"U_{\log}", "block-encodes the logarithm of a unitary"),
    "AmplitudeAmplification": Sign(_word("amplify"), "prepares a state and amplifies it"),
    "FixedPointAmplification": Sign(_word("amplify"), "fixed-point amplification of a state"),
    "LinearAmplification": Sign(_word("amplify"), "multiplies a block by a gain"),
    "GroverStep": _wrapper("Q", "one round of amplification"),
    "FlipZero": Sign(r"I-2\Pi_0", "the sign −1 where all its qubits are 0"),
    "reflection": Sign(r"2\Pi_0-I", "the sign −1 unless all its qubits are 0", is_involution=True),
    # Estimation
    "WindowedEstimation": Sign(_word("QPE"), "Gaussian phase estimation"),
    "unitary": Sign("U", "the unitary whose phase is estimated"),
    "dither": Sign(r"e^{i\xi z}", "a random phase, which centres the error"),
    "InverseFourier": Sign(r"\mathrm{QFT}^\dagger", "the inverse Fourier transform"),
    "bit_reversal": Sign(_word("reverse"), "reverses the order of the qubits"),
    "phase_ramp": Sign(r"e^{-i\pi x}", "a phase by the lower bits, read as x = 0.x₁x₂…"),
    "QubitizationWalk": Sign("W", "one step of the qubitized walk"),
    "WalkPowers": Sign("W^{z-N/2+1}", "powers of the qubitized walk, in N/2 steps", "exponent"),
    "SlideUpperHalf": Sign(_word("shift"), "fits the exponent to a window of N points"),
    "AmplitudeReflection": Sign("R", "reflects about the flagged part of a prepared state"),
    "EigenvalueMarker": Sign(_word("mark"), "flags the eigenvalues above a threshold"),
    "Marker": Sign("O_f", "the sign −1 on marked addresses"),
    "Unfound": Sign("O_f", "the sign −1 on marked addresses that are not yet found"),
    "SearchStep": _wrapper("Q", "one Grover iteration"),
    "GroverSearch": Sign(_word("search"), "Grover search"),
    # Gates
    "Hadamards": Sign("H"),
    "XorConstant": Sign(r"\oplus c", "XORs a constant in"),
    "Xor": Sign(r"\oplus x", "XORs one register into another", "x"),
    "Exchange": Sign(_word("swap")),
    "Rotation": Sign("R_z", "a rotation, by an angle that differs from box to box"),
    "phase_on_zero": Sign(
        r"e^{i\phi|0\rangle\langle 0|}", "a phase of its own where the qubit is 0"
    ),
    "Measure": Sign("M"),
    "MeasureAll": Sign("M"),
    "FeedForwardZ": Sign("Z", select="outcome"),
    "Reset": Sign(r"|0\rangle"),
}

_QUALTRAN = {
    **{name: Sign(name[0]) for name in ("XGate", "YGate", "ZGate", "SGate", "TGate", "Hadamard")},
    **{name: Sign(f"R_{name[1]}") for name in ("Rx", "Ry", "Rz")},
    "ZPowGate": Sign("Z^t"),
    "CZPowGate": Sign(r"\mathrm{CZ}^t"),
    "QFTTextBook": Sign(_word("QFT")),
    "Add": Sign("+a", "adds one register to the other", "a"),
    "And": Sign(r"\wedge"),
}

#: What a KP-tree's preparation is called, by what the tree holds.
_PREPARATIONS = {
    "window": SIGNS["GaussianWindowState"],
    "coefficient": Sign(_word("PREP"), "prepares the square roots of the coefficients"),
}


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()


def sign(what: Any) -> Sign:
    """For a bloq, whether inverted or controlled or not, or for the name of a part."""
    if isinstance(what, str):
        found = SIGNS.get(what) or Sign(_word(re.sub(r"[\W_]", "", what)))
        return attrs.evolve(found, name=what)
    base = labels.base_of(what)
    kind = type(base).__name__
    if kind in ("GateByGate", "Renamed", "FromZero"):  # These only replay a user's bloq.
        return sign(base.bloq)  # type: ignore[attr-defined]
    tables = {"qeig_bloqs": SIGNS, "qualtran": _QUALTRAN}
    known = (tables.get(c.__module__.split(".")[0], {}).get(c.__name__) for c in type(base).__mro__)
    found = next(filter(None, known), None) or Sign(_word(re.sub(r"[^A-Za-z0-9]", "", kind)))
    found = _particular(found, base)
    return attrs.evolve(found, name=found.name or snake_case(kind))


def _particular(found: Sign, bloq: Any) -> Sign:
    if found is SIGNS["KPStatePreparation"]:
        if bloq.holds != "matrix":
            return _PREPARATIONS.get(bloq.holds, found)
        if bloq.trees == 1:
            return Sign(r"U_\mathrm{norms}", "prepares the norms of the rows")
        return Sign(r"U_\mathrm{row}", "prepares the row that the leading qubits choose")
    if found.tex == r"U_\Pi" and bloq.complement:
        return Sign(r"U_{I-\Pi}", found.meaning.replace("the projector", "I minus the projector"))
    if found is SIGNS["Sum"] and type(bloq.first).__name__ == "PaddedIdentity":
        shifted = "I-A" if bloq.subtract else "I+A"
        return Sign(f"U_{{{shifted}}}", "block-encodes A, shifted so that the wanted end is on top")
    if found is SIGNS["Adapted"] and isinstance(bloq.bloq, BlockEncoding):
        return SIGNS["GivenEncoding"]
    if found is SIGNS["XorConstant"] and bloq.value is not None and bloq.value < 1000:
        return Sign(rf"\oplus {bloq.value}")
    if found is SIGNS["MemoryRead"] and bloq.name == "entry circuit":
        return attrs.evolve(found, tex="O_A", meaning="the circuit that computes an entry")
    if found is SIGNS["ProjectorPhase"] and bloq.tested_bits == 0:
        return Sign(r"e^{i\phi Z}", "the first and the last phase together")
    return found
