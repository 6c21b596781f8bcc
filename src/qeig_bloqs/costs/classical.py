"""What a classical machine pays for the same guarantee, derived in docs/theory/baselines.md.

The promise is that of the quantum algorithms: A is Hermitian with norm 1 and at most `sparsity`
nonzeros a row, and |λ_q| − |λ_(q+1)| ≥ gap. With probability 1 − δ the largest angle θ between
the output and the top q eigenvectors has tan θ ≤ ε, which meets both algorithms' definitions of ε.
An operation is one real addition, multiplication or division, in exact arithmetic.
"""

from __future__ import annotations

import math
import numbers
import sys
from fractions import Fraction
from typing import Any

import attrs

from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.symbolic import (
    Int,
    Real,
    ceil,
    folded,
    is_symbolic,
    ln,
    maximum,
    minimum,
    positive,
    quotient,
    sqrt,
    to_python,
)

__all__ = [
    "ClassicalCost",
    "ClassicalMachine",
    "LowerBound",
    "best_classical",
    "classical_baselines",
    "diagonalisation",
    "lanczos",
    "lower_bounds",
    "matrix_entries",
    "power_method",
]

#: A complex multiply-add is 8 real operations where a real one is 2.
COMPLEX_FACTOR = 4
#: Banded factorisations allowed per eigenpair: 53 bisections for double precision, and 11 for
#: inverse iteration. This is the one part of a count that is an allowance and not a theorem.
FACTORISATIONS = 64
#: x·tanh x ≥ 1 from here on, which makes |λ_(q+1)| = 1 − gap the worst case for Lanczos.
MIN_CHEBYSHEV_EXPONENT = 1.2


def _plain(value: object) -> object:
    return str(value) if is_symbolic(value) else value


@attrs.frozen(kw_only=True)
class ClassicalCost:
    """The worst-case cost of one classical method.

    Attributes:
        method: `diagonalisation`, `power` or `lanczos`; `best` for a symbolic minimum of them.
        queries: Entries read when the matrix is stored, so that each is read once.
        position_queries: Reads of where a row's nonzeros are. A dense matrix needs none.
        operations: Real arithmetic operations.
        eigensolver_operations: The part of them allowed for the final, reduced eigenproblem.
        products: Products of A with a d×q block; None if the method has none.
        streamed_queries: Entries read when each product reads the matrix anew; None likewise.
    """

    method: str
    queries: Int
    position_queries: Int
    operations: Int
    eigensolver_operations: Int | None = None
    products: Int | None = None
    streamed_queries: Int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields as a JSON object."""
        return {name: _plain(value) for name, value in attrs.asdict(self).items()}


@attrs.frozen
class ClassicalMachine:
    """A machine that sustains a fixed rate of arithmetic, whatever the size of the matrix."""

    operations_per_second: float = 1e12

    def __attrs_post_init__(self) -> None:
        rate = self.operations_per_second
        if not (isinstance(rate, numbers.Real) and 0 < rate < math.inf):
            raise InputError(f"operations_per_second is {rate!r}; give a positive number")

    def seconds(self, operations: Int) -> Real:
        """The wall-clock time, which is infinite beyond the range of a float."""
        if is_symbolic(operations):
            return operations / self.operations_per_second
        seconds = Fraction(to_python(operations)) / Fraction(self.operations_per_second)
        return float(seconds) if seconds <= sys.float_info.max else math.inf


@attrs.frozen
class LowerBound:
    """A query lower bound of the paper. It has no constant: only the slope of `scaling` is known.

    Attributes:
        model: `classical` or `quantum`.
        source: Where the paper proves it.
        formula: The bound, as text.
        task: What is hard.
        scaling: The expression inside Ω(·), with natural logarithms.
    """

    model: str
    source: str
    formula: str
    task: str
    scaling: Real
    has_constant: bool = attrs.field(default=False, init=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as a JSON object."""
        return {name: _plain(value) for name, value in attrs.asdict(self).items()}


def _size(name: str, value: Int, least: int) -> Int:
    if is_symbolic(value):
        return value
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}; give an integer of at least {least}")
    return int(value)


def _shape(d: Int, q: Int, sparsity: Int | None) -> tuple[Int, Int, Int]:
    """The checked d, q and nonzeros per row, as Python integers or symbols."""
    d, q = _size("d", d, 2), _size("q", q, 1)
    if not is_symbolic(d, q) and q >= d:
        raise InputError(f"q = {q} leaves no gap in dimension {d}; ask for fewer eigenvectors")
    return d, q, d if sparsity is None else minimum(_size("sparsity", sparsity, 1), d)


def _check_promise(**values: Real) -> None:
    for name, value in values.items():
        if is_symbolic(value):
            continue
        if not (isinstance(to_python(value), numbers.Real) and 0 < value <= 1):
            raise InputError(f"{name} is {value!r}; give a number above 0 and at most 1")


@folded("power_rate", (r"\ln\frac{1}{1 - ", "}"))
def _power_rate(gap: Real) -> Real:
    """ln(1/(1 − gap)), accurate for tiny gaps."""
    return math.inf if gap == 1 else -math.log1p(-gap)


@folded("chebyshev_rate", (r"\operatorname{arcosh}\frac{1}{1 - ", "}"))
def _chebyshev_rate(gap: Real) -> Real:
    """arcosh(1/(1 − gap)), accurate for tiny gaps."""
    return _power_rate(gap) + math.log1p(math.sqrt(gap * (2 - gap)))


def _log_start_tangent(d: Int, q: Int, delta: Real, is_complex: bool) -> Real:
    """ln τ, where a Gaussian d×q start has ‖tan Θ‖_F ≤ τ with probability 1 − δ."""
    if is_complex:
        return ln(d - q) / 2 + ln(q) - ln(delta) / 2
    return (ln(d - q) + 3 * ln(q) + math.log(2 / math.pi)) / 2 - ln(delta)


def _gram_schmidt(rows: Int, columns: Int) -> Int:
    return rows * columns * (2 * columns + 1)


def _banded_eigenvectors(size: Int, bandwidth: Int, q: Int) -> Int:
    return FACTORISATIONS * q * size * (bandwidth + 1) ** 2 + _gram_schmidt(size, q)


def _householder(size: Int, q: Int) -> Int:
    """Reduce to tridiagonal form, at 4n² + 9n for each n < size, and carry q vectors back."""
    pairs = size * (size - 1)
    return quotient(pairs * (8 * size + 23), 6) + 2 * pairs * q


def matrix_entries(d: Int, sparsity: Int | None = None) -> Int:
    """The queries that read the whole matrix: the nonzeros on and above the diagonal."""
    d, _, sparsity = _shape(d, 1, sparsity)
    return quotient(d * (sparsity + 1), 2)


def _cost(
    method: str,
    d: Int,
    sparsity: Int,
    is_complex: bool,
    operations: Int,
    eigensolver: Int,
    products: Int | None = None,
) -> ClassicalCost:
    entries, factor = matrix_entries(d, sparsity), COMPLEX_FACTOR if is_complex else 1
    return ClassicalCost(
        method=method,
        queries=entries,
        position_queries=positive(d - sparsity) * d * sparsity,
        operations=factor * (operations + eigensolver),
        eigensolver_operations=factor * eigensolver,
        products=products,
        streamed_queries=None if products is None else products * entries,
    )


def diagonalisation(
    d: Int, *, q: Int = 1, sparsity: Int | None = None, is_complex: bool = False
) -> ClassicalCost:
    """Read the matrix and solve it directly, in about 4d³/3 operations at any gap."""
    d, q, sparsity = _shape(d, q, sparsity)
    eigensolver = _banded_eigenvectors(d, 1, q)
    return _cost("diagonalisation", d, sparsity, is_complex, _householder(d, q), eigensolver)


def power_method(
    d: Int,
    gap: Real,
    eps: Real,
    delta: Real,
    q: Int = 1,
    sparsity: Int | None = None,
    is_complex: bool = False,
) -> ClassicalCost:
    """Subspace iteration on q Gaussian vectors. Each product multiplies tan θ by 1 − gap."""
    d, q, sparsity = _shape(d, q, sparsity)
    _check_promise(gap=gap, eps=eps, delta=delta)
    exponent = _log_start_tangent(d, q, delta, is_complex) - ln(eps)
    products = maximum(ceil(exponent / _power_rate(gap)), 1)
    operations = products * (2 * d * sparsity * q + _gram_schmidt(d, q))
    return _cost("power", d, sparsity, is_complex, operations, 0, products)


def lanczos(
    d: Int,
    gap: Real,
    eps: Real,
    delta: Real,
    q: Int = 1,
    sparsity: Int | None = None,
    is_complex: bool = False,
    *,
    reorthogonalise: bool = False,
) -> ClassicalCost:
    """Block Lanczos on q Gaussian vectors, returning the top q Ritz vectors of A².

    `reorthogonalise` also charges for projecting each new block against all earlier ones, which
    exact arithmetic does not need and floating point may.
    """
    d, q, sparsity = _shape(d, q, sparsity)
    _check_promise(gap=gap, eps=eps, delta=delta)
    log_sine = ln(eps) - ln(1 + eps**2) / 2
    log_separation = ln(gap * (2 - gap)) / 2
    exponent = _log_start_tangent(d, q, delta, is_complex) + math.log(2) - log_sine - log_separation
    degree = maximum(ceil(maximum(exponent, MIN_CHEBYSHEV_EXPONENT) / _chebyshev_rate(gap)), 1)
    products = degree + 1
    basis = products * q

    step = 2 * d * sparsity * q + 6 * d * q**2 + _gram_schmidt(d, q)
    operations = _gram_schmidt(d, q) + products * step + 2 * d * basis * q
    if reorthogonalise:
        operations += 2 * d * q**2 * products * (products + 1)
    squaring = basis * (2 * q + 1) * (2 * q + 2)
    eigensolver = squaring + minimum(
        _banded_eigenvectors(basis, 2 * q, q),
        _householder(basis, q) + _banded_eigenvectors(basis, 1, q),
    )
    return _cost("lanczos", d, sparsity, is_complex, operations, eigensolver, products)


def pauli_lanczos(
    terms: int, d: Int, gap: Real, eps: Real, delta: Real, q: Int, is_complex: bool
) -> ClassicalCost:
    """Lanczos on a sum of Pauli words, at terms × d multiply-adds a vector. A query is one term."""
    one = lanczos(d, gap, eps, delta, q, 1, is_complex)
    products: Int = one.products
    others = (COMPLEX_FACTOR if is_complex else 1) * products * 2 * d * (terms - 1) * q
    return attrs.evolve(
        one,
        queries=terms,
        position_queries=0,
        operations=one.operations + others,
        streamed_queries=products * terms,
    )


def classical_baselines(
    d: Int,
    gap: Real,
    eps: Real,
    delta: Real,
    q: Int = 1,
    sparsity: Int | None = None,
    is_complex: bool = False,
) -> tuple[ClassicalCost, ...]:
    """Diagonalisation, the power method and Lanczos, in that order."""
    return (
        diagonalisation(d, q=q, sparsity=sparsity, is_complex=is_complex),
        power_method(d, gap, eps, delta, q, sparsity, is_complex),
        lanczos(d, gap, eps, delta, q, sparsity, is_complex),
    )


def best_classical(
    d: Int,
    gap: Real,
    eps: Real,
    delta: Real,
    q: Int = 1,
    sparsity: Int | None = None,
    is_complex: bool = False,
) -> ClassicalCost:
    """The baseline with the fewest operations. It has the fewest queries too, as all of them tie.

    Where the choice depends on a symbol, the method is `best` and `operations` is a minimum.
    """
    costs = classical_baselines(d, gap, eps, delta, q, sparsity, is_complex)
    operations = [cost.operations for cost in costs]
    if not is_symbolic(*operations):
        return min(costs, key=lambda cost: cost.operations)
    return ClassicalCost(
        method="best",
        queries=costs[0].queries,
        position_queries=costs[0].position_queries,
        operations=minimum(*operations),
    )


def lower_bounds(d: Int, sparsity: Int | None = None) -> tuple[LowerBound, ...]:
    """The paper's bounds that apply. The two for eigenvectors need a dense matrix."""
    d, _, sparsity = _shape(d, 1, sparsity)
    value = "the top eigenvalue to within 0.1, at norm at most 3"
    sparse = LowerBound("quantum", "Proposition 4.10", "Ω(√(ds))", value, sqrt(d) * sqrt(sparsity))
    if sparsity != d:
        return (sparse,)
    vector = "the top eigenvector to within 0.001 with probability 0.99, at constant gap"
    return (
        LowerBound("classical", "Corollary 5.2", "Ω(d²)", vector, d**2),
        LowerBound("quantum", "Corollary 5.4", "Ω(d^1.5/√log d)", vector, d * sqrt(d / ln(d))),
        sparse,
    )
