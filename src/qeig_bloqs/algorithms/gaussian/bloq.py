"""Algorithm 2 as one bloq."""

from __future__ import annotations

import attrs

from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.layers import repeat
from qeig_bloqs.bloqs.core.procedure import Independent, Procedure, independently
from qeig_bloqs.bloqs.estimation.inner_product import InnerProductEstimator
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class GaussianProduct(Procedure):
    """Estimates Aw, one inner product per row. Without `searches`, the large entries are known."""

    estimator: InnerProductEstimator
    searches: bool = True

    def build(self, c: Circuit) -> None:
        rows = self.estimator.oracle.d
        if self.searches:
            self.estimator.search(c, rows)
        independently(c, self.estimator.small_half, rows)


@attrs.frozen(cache_hash=True)
class GaussianPowerMethod(Procedure):
    """The noisy power method on sign·A + shift·I, every product by inner-product estimation.

    The shift is added classically, at no cost.

    Args:
        product: the product of the iterations that fix the answer.
        iterations: how many of those.
        first_product: if given, the product of an earlier stage that starts from a random vector.
            The large entries are then found once, before it.
        first_iterations: how many of those.
        starts: how often that stage runs.
    """

    product: GaussianProduct
    iterations: Int
    first_product: GaussianProduct | None = None
    first_iterations: Int = 0
    starts: Int = 1
    sign: int = 1
    shift: Real = 0

    def build(self, c: Circuit) -> None:
        if self.first_product is not None:
            estimator = self.product.estimator
            estimator.search(c, estimator.oracle.d)
            first = (
                self.first_product
                if self.starts == 1
                else Independent(self.first_product, self.starts)
            )
            repeat(c, first, self.first_iterations)
        repeat(c, self.product, self.iterations)
