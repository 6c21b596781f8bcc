"""What a paper would write on each box, and what its caption would say of it."""

from __future__ import annotations

import re

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.creation import FromZero
from qeig_bloqs.bloqs.core.foreign import GateByGate, Renamed
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.errors import InputError
from qeig_bloqs.reporting.diagrams import labels


class Part(str):
    """The name of a part that has brought its own label."""

    label: Label


def part_named(name: str, label: Label | None) -> str:
    if label is None:
        return name
    part = Part(name)
    part.label = label
    return part


def _word(text: str) -> str:
    return rf"\mathrm{{{text}}}"


#: The names that the library's bloqs give their parts. Any other part brings its own label.
PARTS = {
    "write_word": Label(r"\oplus T_a", "writes the words at address a, visiting each address"),
    "swap_to_front": Label(r"\mathrm{swap}", "swaps the wanted word to the front"),
    "x_measurement": Label("M_X", "measures in the X basis"),
    "sign_repair": Label(r"\mathrm{repair}", "undoes the signs that the outcomes left", "target"),
    "reset": Label(r"|0\rangle", "resets the measured qubits"),
    "y_rotation": Label(r"R_y(\theta)", "rotates by the word, added to the phase gradient"),
    "bit_weights": Label(r"\mathrm{bits}", "weighs the bits of an entry"),
    "mask": Label(r"\mathrm{mask}", "chooses the parity m that is read"),
    "comparison": Label(r"\mathrm{compare}", "compares two numbers into a flag"),
    "weights": Label(r"\mathrm{weigh}", "weighs the two terms"),
    "x_rotation": Label("R_x", "a rotation about X"),
    "zero_test": Label("X", "flips the qubit where the others are all 0", is_involution=True),
    "reflection": Label(r"2\Pi_0-I", "the sign −1 unless all its qubits are 0", is_involution=True),
    "unitary": Label("U", "the unitary whose phase is estimated"),
    "dither": Label(r"e^{i\xi z}", "a random phase, which centres the error"),
    "bit_reversal": Label(r"\mathrm{reverse}", "reverses the order of the qubits"),
    "phase_ramp": Label(r"e^{-i\pi x}", "a phase by the lower bits, read as x = 0.x₁x₂…"),
    "phase_on_zero": Label(
        r"e^{i\phi|0\rangle\langle 0|}", "a phase of its own where the qubit is 0"
    ),
}

_QUALTRAN = {
    **{name: Label(name[0]) for name in ("XGate", "YGate", "ZGate", "SGate", "TGate", "Hadamard")},
    **{name: Label(f"R_{name[1]}") for name in ("Rx", "Ry", "Rz")},
    "ZPowGate": Label("Z^t"),
    "CZPowGate": Label(r"\mathrm{CZ}^t"),
    "QFTTextBook": Label(_word("QFT")),
    "Add": Label("+a", "adds one register to the other", "a"),
    "And": Label(r"\wedge"),
}


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()


def sign(what: Bloq | str) -> Label:
    """For a bloq, whether inverted or controlled or not, or for the name of a part."""
    if isinstance(what, str):
        found = what.label if isinstance(what, Part) else PARTS.get(what)
        return attrs.evolve(found or _plain(what), name=str(what))
    base = labels.base_of(what)
    if isinstance(base, GateByGate | Renamed | FromZero):  # These only replay a user's bloq.
        return sign(base.bloq)
    kind = type(base).__name__
    found = getattr(base, "diagram_label", None) or _of_qualtran(base) or _plain(kind)
    if not isinstance(found, Label):
        raise InputError(f"the diagram_label of {kind} must be a Label, not {found!r}")
    return attrs.evolve(found, name=found.name or snake_case(kind))


def _of_qualtran(bloq: Bloq) -> Label | None:
    names = (kind.__name__ for kind in type(bloq).__mro__ if kind.__module__.startswith("qualtran"))
    return next((_QUALTRAN[name] for name in names if name in _QUALTRAN), None)


def _plain(name: str) -> Label:
    return Label(_word(re.sub(r"[^A-Za-z0-9]", "", name)))
