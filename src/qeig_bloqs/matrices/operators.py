"""A matrix that comes as a Pauli sum or as a block-encoding, and not as a table of entries."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from qeig_bloqs.errors import InputError, TooLargeError
from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.idle import idle_note, without_idle
from qeig_bloqs.matrices.limits import MAX_SIZE_BITS
from qeig_bloqs.matrices.parameters import as_real, brief, certainly, is_symbolic, widest_gap
from qeig_bloqs.matrices.paulis import PauliMatrix, PauliTerms
from qeig_bloqs.matrices.spectrum import Spectrum, measure_spectrum

#: The most qubits on which a Pauli sum is measured. With a stated gap it is the second figure,
#: up to which measuring takes seconds.
MEASURED_QUBITS, _CHECKED_QUBITS = 20, 12

#: The most qubits of a system whose block is simulated.
_SIMULATED_QUBITS = 8

#: A simulated block is this near the true one.
_SIMULATION_ERROR = 1e-12


@attrs.frozen
class Operator:
    """What a plan needs to know of such a matrix, in the user's units.

    Attributes:
        source: `PauliTerms`, or a block-encoding.
        alpha: the encoding's normalisation, which bounds the norm.
        offset: the multiple of the identity that was taken out, and is added to eigenvalues.
        error: how far the encoded matrix may be from the Hermitian one that is meant.
        is_hermitian: whether the encoded matrix is known to be exactly Hermitian.
        is_self_inverse: whether a user's encoding is known or said to be its own inverse.
        notes: what was assumed of that encoding.
        idle: the places of the qubits that were left out.
        mended: by how much in all the weights were changed, to keep the sector of a guess.
        unmeasured: why it was not measured, if it was not.
    """

    source: Any
    qubits: Any
    alpha: Any
    is_complex: bool
    reading: str = attrs.field(eq=False)
    offset: float = 0.0
    error: Any = 0.0
    is_hermitian: bool = True
    is_self_inverse: bool = attrs.field(default=False, kw_only=True)
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    idle: tuple[int, ...] = attrs.field(default=(), kw_only=True)
    mended: float = attrs.field(default=0.0, eq=False, kw_only=True)
    unmeasured: str = attrs.field(default="a gap was stated", eq=False, kw_only=True)

    @property
    def terms(self) -> PauliTerms | None:
        return self.source if isinstance(self.source, PauliTerms) else None


def _data(operator: Operator, unit: Any, spectrum: Spectrum) -> MatrixData:
    """The measurements of a matrix that was divided by α to take them."""
    d = unit.shape[0]
    return MatrixData(
        matrix=unit,
        spectrum=spectrum,
        support=None,
        digest="",  # A problem compares its operator too.
        d=d,
        scale=operator.alpha * spectrum.norm,
        sparsity=d,
        max_entry=1.0,
        labels=None,
        notes=(),
        reading=operator.reading,
    )


def _require_hermitian_order(which: str) -> None:
    if which == "singular":
        raise InputError(
            "a Hamiltonian or an encoding is Hermitian, so its singular values are its "
            "magnitudes; use --which magnitude"
        )


def of_paulis(
    terms: PauliTerms, reading: str, q: int, which: str, gap_stated: bool
) -> tuple[Operator, MatrixData | None]:
    """The operator, and its measurements if it is small enough."""
    _require_hermitian_order(which)
    # A constant changes no order by value, and would only raise α.
    terms, offset = (terms, 0.0) if which == "magnitude" else terms.without_constant()
    terms, idle = without_idle(terms, q)
    operator = Operator(
        terms, terms.qubits, terms.one_norm, terms.is_complex, reading, offset, idle=idle
    )
    if terms.qubits > MEASURED_QUBITS:
        reason = f"that is done on up to {MEASURED_QUBITS} qubits, and these are {terms.qubits}"
        return attrs.evolve(operator, unmeasured=reason), None
    if gap_stated and terms.qubits > _CHECKED_QUBITS:
        return operator, None
    try:
        return operator, measured_paulis(operator, q, which)
    except TooLargeError as error:
        return attrs.evolve(operator, unmeasured=str(error).partition(";")[0]), None


def measured_paulis(operator: Operator, q: int, which: str) -> MatrixData:
    terms = operator.source
    weights = np.divide(terms.coefficients, operator.alpha)
    spectrum = measure_spectrum(PauliMatrix(terms.words, weights), 2**terms.qubits, q, which)
    return _data(operator, PauliMatrix(terms.words, weights / spectrum.norm), spectrum)


def notes(operator: Operator, which: str, data: MatrixData | None) -> tuple[str, ...]:
    """Where the answer may not be the one that a Hamiltonian's owner has in mind."""
    found: tuple[str, ...] = (idle_note(operator.idle, operator.qubits),) if operator.idle else ()
    if operator.mended:
        found += (
            "the weights leave the guess's sector only as if by rounding; changed them by "
            f"{operator.mended:.1e} in all to keep it, which moves no level by more",
        )
    if which == "magnitude" and (data is None or data.spectrum.values[0] > 0):
        found += (
            f"the largest magnitude {'may be' if data is None else 'is'} the top of this "
            "spectrum; for the ground state, use --which smallest",
        )
    return found


def _own_or_given(bloq: Any, name: str, given: Any) -> Any:
    """The α or ε that a bloq states. Some of Qualtran's state none, and the user may."""
    try:
        own = as_real(f"the encoding's {name}", getattr(bloq, name))
    except NotImplementedError:
        return None if given is None else as_real(name, given)
    if given is not None and given != own:
        raise InputError(f"the encoding states its own {name}, {brief(own)}; leave out {name}=")
    return own


def _stated(given: Any, encoding: Any, alpha: Any, error: Any) -> Operator:
    qubits, notes = encoding.system_bitsize, []
    if (alpha := _own_or_given(given, "alpha", alpha)) is None:
        alpha = encoding.alpha
        notes.append("The encoding states no α, which stays a symbol; give alpha= for numbers.")
    if (error := _own_or_given(given, "epsilon", error)) is None:
        error = 0.0
        notes.append("The encoding states no error and is taken to be exact; epsilon= gives one.")
    if certainly(alpha <= 0) or certainly(error < 0):
        raise InputError(
            f"the encoding has alpha {brief(alpha)} and epsilon {brief(error)}; alpha must be "
            "above 0, and epsilon at least 0"
        )
    qubits = qubits if is_symbolic(qubits) else int(qubits)
    if certainly(qubits < 1) or certainly(qubits > MAX_SIZE_BITS):
        raise InputError(f"the encoding acts on {qubits} qubits; give 1 to {MAX_SIZE_BITS}")
    reading = f"{type(given).__name__} on {qubits} qubits, with α = {brief(alpha)}"
    traits = {"error": error, "is_hermitian": error == 0, "notes": tuple(notes)}
    return Operator(encoding, qubits, alpha, True, reading, **traits)


def of_encoding(
    given: Any,
    q: int,
    which: str,
    *,
    alpha: Any = None,
    epsilon: Any = None,
    is_self_inverse: bool | None = None,
    measure: bool | None = None,
) -> tuple[Operator, MatrixData | None]:
    """The operator, and its measurements if its block can be simulated."""
    # Only this input needs the layers below, which take seconds to import.
    from qualtran import DecomposeNotImplementedError, DecomposeTypeError
    from qualtran.bloqs.qubitization import QubitizationWalkOperator

    from qeig_bloqs.bloqs.core.encoding import as_encoding
    from qeig_bloqs.bloqs.encodings.self_inverse import is_reflection
    from qeig_bloqs.simulation.user_encodings import given_block

    _require_hermitian_order(which)
    if isinstance(given, QubitizationWalkOperator):
        given = given.block_encoding
    if not hasattr(given, "signal_state"):
        raise InputError(
            f"a {type(given).__name__} is not a Qualtran BlockEncoding or walk; for a matrix or "
            "a Hamiltonian, use Problem.from_matrix"
        )
    operator = _stated(given, encoding := as_encoding(given), alpha, epsilon)
    if is_reflection(given) if is_self_inverse is None else is_self_inverse:
        operator = attrs.evolve(operator, is_self_inverse=True)
    try:
        if measure is False:
            raise InputError("measure is False")
        if is_symbolic(operator.qubits) or is_symbolic(operator.alpha):
            raise InputError("it has symbols")
        if operator.qubits > _SIMULATED_QUBITS:
            raise InputError(f"it acts on more than {_SIMULATED_QUBITS} qubits")
        found = given_block(encoding, thrifty=not measure)
    except (InputError, DecomposeNotImplementedError, DecomposeTypeError) as error:
        if measure:
            raise InputError(f"the encoding cannot be measured: {error}") from None
        return attrs.evolve(operator, unmeasured=str(error).partition(";")[0]), None
    return _measured(operator, found, q, which)


def _measured(
    operator: Operator, block: np.ndarray, q: int, which: str
) -> tuple[Operator, MatrixData]:
    matrix = (block + block.conj().T) / 2
    skew = float(np.linalg.norm(block - matrix, 2))
    if certainly((skew - _SIMULATION_ERROR) * operator.alpha > operator.error):
        raise InputError(
            f"the encoded matrix is {skew * operator.alpha:.3g} away from Hermitian, but its "
            f"epsilon allows {operator.error:.3g}; encode a Hermitian matrix, such as (A + A†)/2"
        )
    if np.abs(matrix).max() <= _SIMULATION_ERROR:
        raise InputError("the encoding's block is 0; check its signal state")
    if np.abs(matrix.imag).max() <= _SIMULATION_ERROR:
        matrix = matrix.real
    operator = attrs.evolve(
        operator, is_complex=matrix.dtype.kind == "c", is_hermitian=skew <= _SIMULATION_ERROR
    )
    spectrum = measure_spectrum(matrix, len(matrix), q, which)
    return operator, _data(operator, matrix / spectrum.norm, spectrum)


def scaled_gap(gap: Any, operator: Operator, data: MatrixData | None, q: int, which: str) -> Any:
    """A gap in the operator's units, or else the measured one, on the scale of the problem."""
    if gap is None:
        return None if data is None else data.spectrum.gap(q)
    if data is not None:
        data.spectrum.require_gap(q, data.d)
    gap, scale = as_real("gap", gap), operator.alpha if data is None else data.scale
    if certainly(gap <= 0) or (data is None and certainly(gap > widest_gap(which) * scale)):
        raise InputError(
            f"gap is {brief(gap)}; give a value above 0 and at most "
            f"{brief(widest_gap(which) * scale)}, in the operator's own units"
        )
    if data is None or is_symbolic(gap):
        return gap / scale
    most = data.spectrum.gap_bounds(q)[1]
    if gap > (most + _SIMULATION_ERROR) * scale + (
        0 if is_symbolic(operator.error) else 2 * operator.error
    ):
        raise InputError(
            f"the stated gap is {gap}, but the operator has only {most * scale:.9g}; lower the "
            "gap, or omit it to have it measured"
        )
    return min(gap / scale, most)
