"""The projector onto the eigenvalues above a threshold in magnitude."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.data import data_field
from qeig_bloqs.bloqs.core.encoding import Composed, Encoding, as_encoding
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.transforms.qsvt import QSVT, drift
from qeig_bloqs.numerics.polynomials import Threshold
from qeig_bloqs.numerics.symbolic import Real


@attrs.frozen(cache_hash=True)
class Projector(Composed):
    """Block-encodes the projector onto the eigenvalues of A whose magnitude exceeds a threshold.

    It keeps an eigenvector with |λ| > threshold and removes any other, by a `QSVT` with a
    polynomial that is close to a step. No eigenvalue may have a magnitude within gap/2 of the
    threshold. It takes fewer than 2·ln(5/error)·α/gap + 2 uses of the encoding, wherever the
    threshold lies.

    Args:
        encoding: any Qualtran `BlockEncoding` of a Hermitian A, with normalisation α.
        gap: the width of the band that holds no eigenvalue, in the units of A.
        error: the distance to the projector Π of the encoded matrix, in operator norm. `epsilon`
            adds what the encoding's own error does.
        complement: encode I − Π instead.
        threshold: the middle of the band. Counting does not need it.
        rotation_eps: the precision to which each rotation is synthesised.

    Registers:
        system: the qubits that A acts on.
        ancilla: one qubit for the phases, and then the encoding's ancilla.
        phase_gradient: the phase gradient, if a part needs one.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.transforms import Projector
        >>> from qeig_bloqs.costs.logical import count
        >>> from qeig_bloqs.simulation import block
        >>> encoding = BlackBoxEncoding(1, alpha=1, toffolis=100).holding([[0.9, 0], [0, 0.2]])
        >>> projector = Projector(encoding, gap=0.5, error=1e-3, threshold=0.55)
        >>> print(abs(block(projector)).round(2))
        [[1. 0.]
         [0. 0.]]
        >>> print(count(projector).encoding_uses, "uses of the encoding")
        30 uses of the encoding

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 4.11.
        Gilyén, Su, Low and Wiebe (arXiv:1806.01838), Theorem 31.
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    gap: Real
    error: Real
    complement: bool = False
    threshold: float | None = data_field()
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    @property
    def polynomial(self) -> Threshold:
        """The polynomial that is close to a step."""
        width, lower = self.gap / self.encoding.alpha, None
        if self.threshold is not None:
            lower = (self.threshold - self.gap / 2) / self.encoding.alpha
            if -1e-12 < lower < 0:
                lower = 0.0
        return Threshold(width, self.error, not self.complement, lower)

    @property
    def circuit(self) -> QSVT:
        return QSVT(self.encoding, self.polynomial, rotation_eps=self.rotation_eps)

    @property
    def epsilon(self) -> Real:
        """The distance to the projector of A itself, for a gap that is promised of A.

        An error e in the encoding turns the subspace by at most 2e/gap (Davis and Kahan), and can
        move an eigenvalue by e into the band, where the polynomial is steep.
        """
        inherited, alpha = self.encoding.epsilon, self.encoding.alpha
        top = 1 if self.threshold is None else (self.threshold + self.gap / 2) / alpha
        moved = drift(self.polynomial, inherited / alpha, top)
        return self.error + 2 * inherited / self.gap + moved

    @property
    def diagram_label(self) -> Label:
        if self.complement:
            return Label(
                r"U_{I-\Pi}", "block-encodes I minus the projector on the wanted eigenvectors"
            )
        return Label(r"U_\Pi", "block-encodes the projector on the wanted eigenvectors")
