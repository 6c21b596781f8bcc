"""Corollaries 4.11 and 4.12, each as one bloq."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data, data_field
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.core.layers import repeat
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.estimation.eigenvalues import Bisection, RayleighRitz
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.bloqs.tomography.projectors import PaperProjectorTomography, ProjectorTomography
from qeig_bloqs.bloqs.transforms.amplification import FixedPointAmplification
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen
class Thresholding:
    """How the projectors get a threshold in the gap below the q-th eigenvalue.

    Args:
        search: estimates that eigenvalue; None if the threshold is given or promised.
        below: how far below the estimate the threshold lies.
        least: the smallest threshold that the projectors accept.
        given: the given one.
        promised: the one that the promises imply, if they do.
    """

    search: Bisection | EigenvalueSampling | None
    below: Real
    least: Real
    given: float | None = data_field()
    promised: Real | None = None


@attrs.frozen(cache_hash=True)
class TopEigenvectors(Procedure):
    """Finds the top q eigenvectors of a Hermitian matrix, by the paper's second algorithm.

    It has three stages. A search for |λ_q| places a threshold in the gap below that eigenvalue.
    Tomography of the `Projector` above the threshold then learns a basis of the top subspace. Last,
    `RayleighRitz` diagonalises the matrix inside that subspace. If a threshold is given, or follows
    from what is promised, the search is left out. For one vector, the schedule `tuned` can replace
    I − Π by a cheaper filter that removes only the top eigenvalue.

    `estimate` plans these arguments for the method `tomography`, and gives the result as
    `Estimate.bloq`. `execute` returns the eigenvectors as columns, and the eigenvalues of the
    encoded matrix in increasing order.

    Args:
        thresholding: the search for the threshold, or a threshold that is given or promised.
        subspace: the `ProjectorTomography` or `PaperProjectorTomography`.
        ritz: the `RayleighRitz`.
        rotation_eps: the precision to which each rotation is synthesised.
        if_one: for a symbolic q, what runs in its place if q turns out to be 1.
        start_vector: the guess, if the schedule starts from one.

    Example:
        >>> from qeig_bloqs import Problem, estimate
        >>> from qeig_bloqs.costs.logical import count
        >>> bloq = estimate(Problem(d=2**10, gap=0.5, eps=0.1), method="tomography").bloq
        >>> print(f"{type(bloq).__name__}: {count(bloq).matrix_queries:.1e} queries")
        TopEigenvectors: 6.2e+09 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 4.11.
    """

    thresholding: Thresholding
    subspace: ProjectorTomography | PaperProjectorTomography
    ritz: RayleighRitz
    if_one: TopEigenvectors | None = attrs.field(default=None, kw_only=True)
    start_vector: Data | None = attrs.field(default=None, kw_only=True, metadata={"data": True})

    def build(self, c: Circuit) -> None:
        if self.if_one is not None:
            for _ in c.when(2 - self.ritz.q):
                c.add(self.if_one)
        for _ in c.when(1 if self.if_one is None else self.ritz.q - 1):
            for step in (self.thresholding.search, self.subspace, self.ritz):
                if step is not None:
                    c.add(step)


@attrs.frozen(cache_hash=True)
class TopEigenstate(Procedure):
    """Prepares the top eigenvector as a quantum state, without reading it out.

    It places a threshold below the top eigenvalue, applies the `Projector` above it to half of a
    maximally entangled state, and amplifies the result to |v₁⟩|v₁*⟩. In the padded dimension D that
    start has an overlap of exactly 1/√D, and it needs no memory, where the paper's random vector
    would need d entries. Given a guess, the projector acts on that, and the state is |v₁⟩ alone.
    It is then cheaper to measure the ancilla, which flags success, than to amplify until the rest
    is negligible. A good guess needs no amplification, and is tried again if the flag says so.

    `estimate` plans these arguments for the task `state`, and gives the result as `Estimate.bloq`.
    The cost includes every attempt at the preparation. `execute` only finds the threshold, and
    returns the bloq that prepares the state.

    Args:
        thresholding: the search for the threshold, or a threshold that is given or promised.
        preparation: the `FixedPointAmplification` of the projected state, or that state itself.
        rotation_eps: the precision to which each rotation is synthesised.
        attempts: the most runs until the ancilla is measured as 0. With None there is one run,
            and its ancilla need not be measured.

    Example:
        >>> from qeig_bloqs import Problem, estimate
        >>> from qeig_bloqs.costs.logical import count
        >>> bloq = estimate(Problem(d=2**10, gap=0.5, eps=0.1), task="state").bloq
        >>> print(f"{type(bloq).__name__}: {count(bloq).matrix_queries:.1e} queries")
        TopEigenstate: 7.8e+06 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Corollary 4.12.
    """

    thresholding: Thresholding
    preparation: Encoding
    attempts: Int | None = attrs.field(default=None, kw_only=True)

    @property
    def runs(self) -> Int:
        """The most runs of the preparation."""
        return 1 if self.attempts is None else self.attempts

    @property
    def calls(self) -> Int:
        """How often one of them applies the projector."""
        if isinstance(self.preparation, FixedPointAmplification):
            return self.preparation.circuit.polynomial.degree
        return 1

    def build(self, c: Circuit) -> None:
        if self.thresholding.search is not None:
            c.add(self.thresholding.search)
        with c.part("state"):
            repeat(c, self.shot(self.preparation), self.runs)
