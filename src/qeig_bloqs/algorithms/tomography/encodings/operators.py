"""The encoding of a problem that is a Pauli sum, or that brings its own."""

from __future__ import annotations

import sys
from typing import Any

from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.encodings.black_box import BlackBoxEncoding
from qeig_bloqs.bloqs.encodings.given import GivenEncoding
from qeig_bloqs.bloqs.encodings.pauli import PauliEncoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.numerics.symbolic import Real, is_symbolic


def _synthesis_error(operator: Operator) -> Real:
    """The plan sets the precision of rotations through `rotation_eps`. Any others are an error."""
    encoding = with_fields(operator.source, rotation_eps=sys.float_info.min)
    if count(encoding).rotations == 0:
        return 0.0
    leaves = encoding.call_graph()[1]
    rotations = (leaf for leaf in leaves if count(leaf).rotations != 0)
    each = [getattr(leaf, "eps", DEFAULT_ROTATION_EPS) for leaf in rotations]
    worst = sum(each) if is_symbolic(*each) else max(each, default=DEFAULT_ROTATION_EPS)
    return operator.alpha * count(encoding).rotations * worst


def own_error(operator: Operator) -> Real:
    """How far a user's encoding may be from the matrix that it stands for, in its own units."""
    return operator.error + _synthesis_error(operator)


def stays_hermitian(operator: Operator) -> bool:
    """Whether its block is exactly Hermitian as built. Rotations with an error can spoil that."""
    is_pauli_sum = operator.terms is not None
    return operator.is_hermitian and (is_pauli_sum or _synthesis_error(operator) == 0)


def _name(operator: Operator) -> str:
    if operator.terms is not None:
        return "pauli"
    return "black-box" if isinstance(operator.source, BlackBoxEncoding) else "given"


def given_encoding(
    operator: Operator,
    scale: Real,
    error: Real,
    memory: Memory,
    asked: str,
    preparation: str = "auto",
) -> tuple[str, GivenEncoding]:
    """The operator over `scale`, within `error`, under its name."""
    name, alpha = _name(operator), operator.alpha / scale
    if asked not in ("auto", name):
        raise InputError(f"this problem's encoding is {name}, not {asked}; leave out --encoding")
    if memory.computes_entries:
        raise InputError(
            "a Hamiltonian or an encoding has no entries to compute; use another --memory"
        )
    if (terms := operator.terms) is not None:
        pauli = PauliEncoding.from_operator(
            terms, memory=memory, error=error * scale, preparation=preparation
        )
        return name, GivenEncoding(pauli, alpha, pauli.epsilon / scale, True)
    synthesis = _synthesis_error(operator)
    own = operator.error + synthesis
    if not is_symbolic(own, error, scale) and own > error * scale:
        cause = f", {synthesis:.3g} of it from its rotations' eps" if synthesis > own / 100 else ""
        raise InputError(
            f"the encoding's error is {own:.3g}{cause}, but this accuracy needs at most "
            f"{error * scale:.3g}; make the encoding finer"
        )
    is_query = count(operator.source).matrix_queries == 0
    traits = is_query, operator.is_self_inverse
    return name, GivenEncoding(operator.source, alpha, own / scale, *traits)


def describe_given(encoding: GivenEncoding) -> dict[str, Any]:
    """Its part of the plan's parameters."""
    inner = encoding.encoding
    parameters = {"encoding_error": encoding.epsilon, "toffolis_per_use": count(inner).toffoli}
    if isinstance(inner, PauliEncoding):
        parameters |= {"terms": inner.terms, "matrix_angle_bits": inner.angle_bits}
        if inner.loader is not None:
            parameters["preparation"] = inner.loader.kind
    return parameters


def given_notes(operator: Operator, encoding: GivenEncoding) -> tuple[str, ...]:
    notes = ["One use of the encoding counts as one matrix query."] if encoding.is_query else []
    notes += operator.notes
    if isinstance(box := operator.source, BlackBoxEncoding) and box.is_step:
        notes.append(
            f"A use of the black box is one step of its walk: {box.toffolis} Toffolis with its "
            "reflection, and with or without a control."
        )
    elif isinstance(box, BlackBoxEncoding):
        notes.append(
            f"The black box costs {box.toffolis} Toffolis a use, with or without a control. The "
            f"reflections about its ancillas ({box.ancillas}) are counted on top."
        )
    return tuple(notes)
