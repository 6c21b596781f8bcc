"""Estimating |λ_q| by search (Theorem 4.8), and the eigenvalues inside a known subspace."""

from __future__ import annotations

import abc
import math

import attrs
from numpy.typing import ArrayLike

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field
from qeig_bloqs.bloqs.core.encoding import Encoding, as_encoding
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.procedure import Procedure, independently
from qeig_bloqs.bloqs.encodings.algebra import Product, ReflectionProjector
from qeig_bloqs.bloqs.encodings.inner_product import InnerProductEncoding
from qeig_bloqs.bloqs.estimation.amplitude import AmplitudeEstimation
from qeig_bloqs.bloqs.estimation.counting import EigenvalueMarker, TraceState
from qeig_bloqs.bloqs.memory.models import Memory, as_memory
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.bloqs.transforms.evolution import HamiltonianSimulation
from qeig_bloqs.bloqs.transforms.projector import Projector
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.sampling import form_count, form_errors
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    ceil,
    ceil_log2,
    ln,
    log2,
    maximum,
    minimum,
    sqrt,
)

#: The share of a quadratic form's error that its estimate takes. Rounded angles take the rest.
FORM_SHARE = 0.9


@attrs.frozen(cache_hash=True)
class Bisection(Procedure):
    """Narrows a bracket around |λ_q| by asking whether q eigenvalues lie above its middle."""

    encoding: Encoding = attrs.field(converter=as_encoding)
    q: Int
    error: Real
    delta: Real
    norm: Real = 1

    @property
    @abc.abstractmethod
    def shrink(self) -> float:
        """The factor by which one test shortens the bracket."""

    @property
    @abc.abstractmethod
    def tests(self) -> Int:
        """How many tests the search makes."""

    @property
    @abc.abstractmethod
    def cut(self) -> Real:
        """An estimated amplitude above this answers yes."""

    @abc.abstractmethod
    def test(self, index: Int, middle: float | None = None) -> Shot:
        """The circuit run of the test with this index, for a bracket with this middle."""

    @property
    def span(self) -> Real:
        """The length of the first bracket, which ends at `norm`."""
        return self.norm

    @property
    def _size(self) -> Int:
        return 2**self.encoding.system_bitsize


@attrs.frozen(cache_hash=True)
class EigenvalueSearch(Bisection):
    """Estimates |λ_q|, the q-th largest magnitude of an eigenvalue, by narrowing a bracket.

    Each test asks whether q magnitudes lie above the middle of the bracket. It runs
    `AmplitudeEstimation` on the `TraceState` of a `Projector` whose edge spans the middle third.
    Either answer rules out an outer third, so only the last tests need a sharp edge. The middle of
    the last bracket is returned, after Õ(√(qd)·α/error) uses of the encoding.

    Args:
        encoding: any Qualtran `BlockEncoding` of a Hermitian d×d matrix A.
        q: which eigenvalue, counting from 1.
        error: the error allowed, in the units of A.
        delta: δ, the greatest chance of failure.
        norm: a bound on ‖A‖, at most α.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import EigenvalueSearch
        >>> encoding = BlackBoxEncoding(1, alpha=1, toffolis=100).holding([[0.2, 0], [0, -0.7]])
        >>> outcome = execute(EigenvalueSearch(encoding, q=1, error=0.02, delta=0.01), seed=0)
        >>> print(f"{outcome.value:.1f} from {outcome.spent.encoding_uses} uses")
        0.7 from 35904 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.8, whose test this replaces.
    """

    shrink = 2 / 3

    @property
    def tests(self) -> Int:
        return maximum(ceil(ln(self.norm / (2 * self.error)) / math.log(3 / 2)), 1)

    @property
    def span(self) -> Real:
        # Reaching below 0 makes the last bracket exactly as long as the error allows.
        return minimum(2 * self.error / self.shrink**self.tests, self.norm / self.shrink)

    @property
    def _roots(self) -> Real:
        # D·amplitude² is at least q − 1/8 for a clear yes, and at most q − 63/64 for a clear no.
        return sqrt(self.q - 1 / 8) + sqrt(self.q - 63 / 64)

    @property
    def cut(self) -> Real:
        return self._roots / (2 * sqrt(self._size))

    def test(self, index: Int, middle: float | None = None) -> Shot:
        # A test's share of δ is in proportion to its cost, which makes the total least.
        share = self.shrink ** (self.tests - 1 - index) / (3 - 3 * self.shrink**self.tests)
        return self.above(self.span * self.shrink**index / 3, middle, share * self.delta)

    def above(self, edge: Real, middle: float | None, delta: Real) -> Shot:
        """Whether q magnitudes lie above `middle`, unless one is within edge/2 of it."""
        leak = minimum(1 / (16 * self.q), 1 / (4 * sqrt(self._size)))
        state = TraceState(Projector(self.encoding, edge, leak, threshold=middle))
        margin = 55 / 64 / (2 * self._roots * sqrt(self._size))
        return self.shot(AmplitudeEstimation.of(state, margin, delta))

    def build(self, c: Circuit) -> None:
        for index in c.each(self.tests):  # A folded loop takes its last round for the widest.
            c.add(self.test(index if c.in_order else self.tests - 1 - index))


@attrs.frozen(cache_hash=True)
class PaperEigenvalueSearch(Bisection):
    """Estimates |λ_q|, the q-th largest magnitude of an eigenvalue, at the paper's constants.

    Each test runs `AmplitudeEstimation` on an `EigenvalueMarker`, to learn whether q magnitudes lie
    above the middle of a bracket, and then halves the bracket. All tests are equally sharp, so this
    costs more than `EigenvalueSearch`. The middle of the last bracket is returned.

    Args:
        encoding: any Qualtran `BlockEncoding` of a Hermitian matrix A.
        q: which eigenvalue, counting from 1.
        error: the error allowed, in the units of A. The paper takes a hundredth of the gap.
        delta: δ, the greatest chance of failure.
        norm: a bound on ‖A‖.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import PaperEigenvalueSearch
        >>> from qeig_bloqs.costs.logical import count
        >>> encoding = BlackBoxEncoding(10, alpha=4, toffolis=500)
        >>> search = PaperEigenvalueSearch(encoding, q=1, error=0.02, delta=0.01)
        >>> print(f"{search.tests} tests, {count(search).encoding_uses:.1e} uses")
        8 tests, 2.6e+09 uses

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Theorem 4.8 and Corollary 4.9.
    """

    shrink = 1 / 2

    @property
    def tests(self) -> Int:
        return ceil_log2(3 * self.norm / self.error)

    @property
    def _misread(self) -> Real:
        """δ′, the chance that phase estimation misses an eigenvalue by more than error/2."""
        return self.delta / (10 * self._size)

    @property
    def cut(self) -> Real:
        yes, no = self.q / self._size - self._misread, (self.q - 1) / self._size + self._misread
        return (sqrt(yes) + sqrt(no)) / 2

    def test(self, index: Int, middle: float | None = None) -> Shot:
        error, misread = self.error / self.norm, self._misread
        bits = ceil_log2(2 * log2(1 / misread) / error) + 2
        # The tail takes δ′/4. Truncation, angles and simulation together take √δ′/2 in norm.
        width = math.sqrt(math.pi) * sqrt(2 * ln(8 / misread)) / (math.pi * error / 4)
        window = GaussianWindowState(bits, width, kp_tree.angle_bits(2**bits, sqrt(misread) / 8))
        time = math.pi / (2 * self.norm)
        evolution = HamiltonianSimulation(self.encoding, time, sqrt(misread) / (4 * bits))
        state = EigenvalueMarker(evolution, window, middle and middle / self.norm)
        margin, share = 1 / (5 * sqrt(self.q * self._size)), self.delta / (10 * log2(3 / error))
        return self.shot(AmplitudeEstimation.of(state, margin, share, trimmed=False))

    def build(self, c: Circuit) -> None:
        for _ in c.loop(self.tests):
            c.add(self.test(0))


@attrs.frozen(cache_hash=True)
class RayleighRitz(Procedure):
    """Estimates the q×q matrix W†AW, which is A inside the subspace with the basis W.

    If A maps that subspace to itself, the eigenvectors of the result turn W into eigenvectors of A.
    Each entry follows from quadratic forms u†Au, for columns u of W and combinations of two. Each
    form takes one run of `AmplitudeEstimation`, on a state of norm (1 + u†Au/α)/2.

    Args:
        encoding: any Qualtran `BlockEncoding` of a Hermitian matrix A.
        d: the dimension of A.
        q: the number of columns of W.
        error: the error allowed in operator norm, in the units of A.
        delta: δ, the greatest chance of failure.
        is_complex: whether A or W may be complex. That takes q² forms in place of q(q + 1)/2.
        memory: the `Memory` that holds each u, or the name of its model.
        basis: W, which `within` fills in. Counting does not need it.
        trimmed: as for `AmplitudeEstimation.of`.
        rotation_eps: the precision to which each rotation is synthesised.

    Example:
        >>> from qeig_bloqs.algorithms import execute
        >>> from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
        >>> from qeig_bloqs.bloqs.estimation import RayleighRitz
        >>> encoding = BlackBoxEncoding(1, 1, toffolis=100).holding([[0.5, 0.2], [0.2, 0.5]])
        >>> ritz = RayleighRitz(encoding, d=2, q=1, error=0.02, delta=0.01, is_complex=False)
        >>> outcome = execute(ritz.within([[0.5**0.5], [0.5**0.5]]), seed=0)
        >>> print(outcome.value.round(1), "from", outcome.spent.encoding_uses, "uses")
        [[0.7]] from 784 uses
    """

    encoding: Encoding = attrs.field(converter=as_encoding)
    d: Int
    q: Int
    error: Real
    delta: Real
    is_complex: bool = True
    memory: Memory = attrs.field(default=Memory(), converter=as_memory)
    basis: Data | None = data_field()
    trimmed: bool = True

    def within(self, basis: ArrayLike) -> RayleighRitz:
        """The same procedure for the d×q orthonormal columns W."""
        return attrs.evolve(self, basis=Data.of(basis))

    @property
    def forms(self) -> Int:
        """How many quadratic forms are estimated."""
        return form_count(self.q, 1 + self.is_complex)

    @property
    def _form_error(self) -> Real:
        return self.error / form_errors(self.q, 1 + self.is_complex)

    @property
    def tree(self) -> KPStatePreparation:
        """The preparation of a vector u, without its data."""
        bits = kp_tree.angle_bits(self.d, self._form_error / 40, is_complex=self.is_complex)
        return KPStatePreparation(self.d, bits, self.memory, self.is_complex)

    def form(self, tree: KPStatePreparation) -> Shot:
        """The circuit run that estimates u†Au, for the u that `tree` prepares."""
        state = ReflectionProjector(InnerProductEncoding(tree, Product(self.encoding, tree)))
        margin = FORM_SHARE * self._form_error / (2 * self.encoding.alpha)
        share = self.delta / self.forms
        return self.shot(AmplitudeEstimation.of(state, margin, share, trimmed=self.trimmed))

    def build(self, c: Circuit) -> None:
        independently(c, self.form(self.tree), self.forms)
