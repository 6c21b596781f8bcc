"""Algorithm 2 as one bloq."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import Data
from qeig_bloqs.bloqs.core.layers import repeat
from qeig_bloqs.bloqs.core.procedure import Independent, Procedure, independently
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.bloqs.states.loading import Preparation
from qeig_bloqs.bloqs.states.window import GaussianWindowState
from qeig_bloqs.numerics.power_schedule import PowerSchedule, Start
from qeig_bloqs.numerics.symbolic import Int, Real, is_symbolic, named, sqrt

#: Counts from 0: `range`, or a circuit's `each`.
Counter = Callable[[Int], Iterable[Int]]


def walk_window(alpha: Real, deviation: Real, error: Real) -> GaussianWindowState:
    """The window with which the estimate of a block times α has at most this deviation."""
    # Removing the cosine's bias stretches a deviation σ by e^(σ²/2), which this makes up for.
    phase = deviation / sqrt(alpha**2 + deviation**2)
    return GaussianWindowState.for_deviation(phase, error, trimmed=True, name=named)


@attrs.frozen(cache_hash=True)
class GaussianProduct(Procedure):
    """Estimates Aw, one inner product per row. Without `searches`, the large entries are known."""

    estimator: InnerProductEstimator
    searches: bool = True

    def build(self, c: Circuit) -> None:
        rows = self.estimator.oracle.d
        if self.searches:
            self.estimator.search(c, rows)
        with c.part("small_entries"):
            independently(c, self.estimator.small_half, rows)


@attrs.frozen(cache_hash=True)
class Epochs:
    """The products of a `PowerSchedule`, each with its number of iterations.

    Args:
        last: the product that gives the eigenvalue. The others differ in window and in bits of w.
        least: a lower bound on the top eigenvalue of the shifted matrix.
        window_error: how far each window may be from the ideal one.
        preparation: how the current vector is loaded.
    """

    last: GaussianProduct
    schedule: PowerSchedule
    least: Real
    window_error: Real
    preparation: Preparation

    def product(self, deviation: Real, bias: Real) -> GaussianProduct:
        estimator = self.last.estimator
        window = walk_window(estimator.alpha, self.least * deviation, self.window_error)
        estimator = attrs.evolve(
            estimator,
            window=attrs.evolve(window, rotation_eps=estimator.rotation_eps),
            vector=self.preparation.for_vector(estimator.oracle.d, bias, estimator.oracle.memory),
        )
        return attrs.evolve(self.last, estimator=estimator)

    def search(self, start: Start, each: Counter = range) -> Iterator[tuple[GaussianProduct, Int]]:
        for index in each(start.rising):
            # A symbolic loop must end on its widest round, and its order changes no count.
            epoch = start.rising - 1 - index if is_symbolic(index) else index
            yield self.product(start.deviation_at(epoch), start.bias), self.schedule.epoch
        yield self.product(self.schedule.ceiling, start.bias), self.schedule.epoch * start.level

    def refinement(self, each: Counter = range) -> Iterator[tuple[GaussianProduct, Int]]:
        schedule = self.schedule
        for index in each(schedule.halvings):
            yield self.product(schedule.refinement_deviation(index), schedule.bias), schedule.epoch


@attrs.frozen(cache_hash=True)
class Attempt(Procedure):
    """The epochs that follow one random start."""

    epochs: Epochs
    start: Start

    def build(self, c: Circuit) -> None:
        for product, iterations in self.epochs.search(self.start, c.each):
            repeat(c, product, iterations)


@attrs.frozen(cache_hash=True)
class GaussianPowerMethod(Procedure):
    """Finds the top eigenvector of a real symmetric matrix, by the paper's first algorithm.

    It is the power method: multiply a vector by sign·A + shift·I, normalise it, and repeat. Each
    entry of each product comes from an `InnerProductEstimator`, whose errors are Gaussian and so
    barely disturb the direction that matters. The shift is added classically, at no cost.

    `estimate` plans these arguments for the method `gaussian`, and gives the result as
    `Estimate.bloq`. `execute` returns the eigenvector as a column, and its eigenvalue at norm 1.

    Args:
        product: the matrix-vector product of the last iterations. Unless it searches for the large
            entries itself, they are found once, at the beginning.
        iterations: how many of those.
        first_product: if given, the product of an earlier stage that starts from a random vector.
        first_iterations: how many of those.
        starts: how often that stage runs. The result that a majority supports goes on.
        sign: 1, or −1 to turn the spectrum over.
        shift: the multiple of the identity that is added.
        rotation_eps: the precision to which each rotation is synthesised.
        epochs: in place of that stage, a schedule whose precision changes from epoch to epoch. It
            gives the eigenvector, and the last iterations only measure its eigenvalue.
        guessed: whether that schedule starts from `start_vector`, and not from a random one.
        start_vector: the guess. Counting does not need it.

    Example:
        >>> from qeig_bloqs import Problem, estimate
        >>> from qeig_bloqs.costs.logical import count
        >>> bloq = estimate(Problem(d=2**10, gap=0.5, eps=0.1), method="gaussian").bloq
        >>> print(f"{type(bloq).__name__}: {count(bloq).matrix_queries:.1e} queries")
        GaussianPowerMethod: 7.8e+08 queries

    References:
        Chen, Gilyén and de Wolf (arXiv:2405.14765), Algorithm 2 and Theorem 4.5.
        The tuned constants are proved in docs/theory/gaussian.md.
    """

    product: GaussianProduct
    iterations: Int
    first_product: GaussianProduct | None = None
    first_iterations: Int = 0
    starts: Int = 1
    sign: int = 1
    shift: Real = 0
    epochs: Epochs | None = attrs.field(default=None, kw_only=True)
    guessed: bool = attrs.field(default=False, kw_only=True)
    start_vector: Data | None = attrs.field(default=None, kw_only=True, metadata={"data": True})

    def build(self, c: Circuit) -> None:
        if not self.product.searches or self.first_product is not None:
            estimator = self.product.estimator
            estimator.search(c, estimator.oracle.d)
        if self.epochs is not None:
            schedule = self.epochs.schedule
            with c.part("first_start"):
                for _ in c.when(schedule.searches):
                    c.add(Attempt(self.epochs, schedule.first))
            with c.part("restarts"):
                for _ in c.when(schedule.restarts):
                    repeat(c, Attempt(self.epochs, schedule.restart), schedule.restarts)
            with c.part("fine_iterations"):
                for product, iterations in self.epochs.refinement(c.each):
                    repeat(c, product, iterations)
        elif self.first_product is not None:
            first = self.first_product
            first = first if self.starts == 1 else Independent(first, self.starts)  # type: ignore[assignment]
            with c.part("first_start"):
                repeat(c, first, self.first_iterations)
        with c.part("iterations" if self.epochs is None else "rayleigh_quotient"):
            repeat(c, self.product, self.iterations)
