"""Searching for the top eigenvalue alone, and finding its sign. See docs/theory/energies.md."""

from __future__ import annotations

import attrs
import numpy as np

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.encoding import Encoding, Forms
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.label import Label
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.encodings.algebra import Product
from qeig_bloqs.bloqs.estimation.counting import TraceState
from qeig_bloqs.bloqs.estimation.eigenvalues import EigenvalueSearch
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.bloqs.transforms.qsvt import QSVT
from qeig_bloqs.numerics.arrays import Array
from qeig_bloqs.numerics.peak import Peak
from qeig_bloqs.numerics.symbolic import Int, Real, minimum

#: The largest error of a test's projector.
COARSEST_PROJECTOR = 1 / 32

#: The test of the sign gives that of an eigenvalue within this many tolerances of |λ₁|.
SIGN_REACH = 4


@attrs.frozen(cache_hash=True)
class Echo(Encoding):
    """Returns all its qubits to |0⟩ if a preparation flags next to nothing, and else moves them.

    Its block is the number peak(‖ψ‖), for the part ψ of the prepared state whose ancilla is 0.
    """

    preparation: Encoding
    peak: Peak
    rotation_eps: Real = DEFAULT_ROTATION_EPS

    system_bitsize = 0
    diagram_label = Label(r"\mathrm{echo}", "returns to 0 if nothing passes the filter")

    @property
    def ancilla_bitsize(self) -> Int:
        return self.preparation.system_bitsize + 1 + self.preparation.ancilla_bitsize

    def build(self, c: Circuit) -> None:
        system, ancilla = c["ancilla"].split(self.preparation.system_bitsize)
        there_and_back = QSVT(self.preparation, self.peak, 0, self.rotation_eps)
        c.add(there_and_back, system=system, ancilla=ancilla)

    def closed_state(self, forms: Forms) -> Array:
        return self.peak(np.array([forms.norm(self.preparation)]))


@attrs.frozen(cache_hash=True)
class TopSearch(EigenvalueSearch):
    """`EigenvalueSearch` for |λ₁|, in Õ(α/(overlap·error)) uses.

    A test needs to tell only whether the projector leaves anything of a start state. So an `Echo`
    takes the place of amplitude estimation.

    Args:
        guess: prepares the start. With None it is half of a maximally entangled state.
        overlap: the least norm that the start has on the top eigenvalue, which is 1/√D for that.
    """

    guess: Encoding | None = attrs.field(kw_only=True)
    overlap: Real = attrs.field(kw_only=True)

    def above(self, edge: Real, middle: float | None, delta: Real) -> Shot:
        peak = Peak((1 - COARSEST_PROJECTOR) * self.overlap, delta)
        # A projector keeps at most half of its error of what it is to remove.
        error = minimum(2 * peak.blind, COARSEST_PROJECTOR)
        projector = Projector(self.encoding, edge, error, threshold=middle)
        state = TraceState(projector) if self.guess is None else Product(projector, self.guess)
        return self.shot(Echo(state, peak))


@attrs.frozen(cache_hash=True)
class SignedSearch(Procedure):
    """Estimates λ₁ with its sign: a search for |λ₁|, then one test of I + A.

    Args:
        shifted: the same kind of search on I + A. Its δ is that of the one test.
        tolerance: at least the search's error and `spread` together. The sign is that of an
            eigenvalue whose magnitude is within four times this of |λ₁|.
        spread: how far rounding may have moved λ₁, which is at most half the tolerance.
    """

    search: TopSearch
    shifted: TopSearch
    tolerance: Real
    spread: Real

    def sign_test(self, magnitude: float | None = None) -> Shot:
        """Whether A has an eigenvalue near +|λ₁|."""
        near, far = self.tolerance + self.spread, (SIGN_REACH - 1) * self.tolerance - self.spread
        middle = None if magnitude is None else 1 + magnitude - (near + far) / 2
        return self.shifted.above(far - near, middle, self.shifted.delta)

    def build(self, c: Circuit) -> None:
        c.add(self.search)
        with c.part("sign"):
            c.add(self.sign_test())
