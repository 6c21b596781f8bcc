"""The classical baselines against real runs that count their own arithmetic and reads."""

import operator

import numpy as np
import pytest
import scipy.linalg

from qeig_bloqs.costs.classical import diagonalisation, lanczos, power_method


def counted(operation, costs):
    """An operator that charges costs[k] real operations when k of its operands are complex."""

    def method(self, other):
        if isinstance(other, np.ndarray):
            return NotImplemented
        other = getattr(other, "value", other)
        Number.operations += costs[isinstance(self.value, complex) + isinstance(other, complex)]
        return Number(operation(self.value, other))

    return method


class Number:
    operations = 0

    def __init__(self, value):
        self.value = value

    __add__ = __radd__ = counted(operator.add, (1, 1, 2))
    __sub__ = counted(operator.sub, (1, 1, 2))
    __mul__ = __rmul__ = counted(operator.mul, (1, 2, 6))
    __truediv__ = counted(operator.truediv, (1, 2, 11))

    def conjugate(self):
        return Number(self.value.conjugate())

    def __complex__(self):
        return complex(self.value)


def counting(array):
    return np.vectorize(Number, otypes=[object])(array)


def like(template, array):
    """The array with the scalar type of the template, counting or not."""
    if template.dtype != object:
        return array
    return counting(array if isinstance(template.flat[0].value, complex) else array.real)


def norm(vector):
    return abs(complex(vector.conj() @ vector)) ** 0.5


def gram_schmidt(block):
    block, q = block.copy(), block.shape[1]
    triangle = np.zeros((q, q), complex)
    for j in range(q):
        for i in range(j):
            overlap = block[:, i].conj() @ block[:, j]
            block[:, j] = block[:, j] - block[:, i] * overlap
            triangle[i, j] = complex(overlap)
        triangle[j, j] = length = norm(block[:, j])
        block[:, j] = block[:, j] / length
    return block, triangle


def run_power(multiply, block, products):
    for _ in range(products):
        block, _ = gram_schmidt(multiply(block))
    return block


def run_lanczos(multiply, start, products, reorthogonalise=False):
    q = start.shape[1]
    blocks, triangle = [gram_schmidt(start)[0]], None
    reduced = np.zeros((products + 1, q, products, q), complex)
    for j in range(products):
        image = multiply(blocks[j])
        if j:
            reduced[j - 1, :, j] = triangle.conj().T
            image = image - blocks[j - 1] @ like(start, triangle.conj().T)
        reduced[j, :, j] = diagonal = blocks[j].conj().T @ image
        image = image - blocks[j] @ diagonal
        if reorthogonalise:
            basis = np.hstack(blocks)
            image = image - basis @ (basis.conj().T @ image)
        block, triangle = gram_schmidt(image)
        blocks.append(block)
        reduced[j + 1, :, j] = triangle
    reduced = reduced.reshape(-1, products * q)
    if not reduced.imag.any():
        reduced = reduced.real
    ritz = np.linalg.eigh(reduced.conj().T @ reduced)[1][:, -q:]
    return np.hstack(blocks[:-1]) @ like(start, ritz)


class Oracle:
    """A matrix that is read anew, on and above the diagonal, for every product."""

    def __init__(self, matrix):
        self.matrix, self.reads = matrix, []

    def multiply(self, block):
        image = np.zeros_like(block)
        for i, j in np.argwhere(np.triu(self.matrix)):
            self.reads.append((i, j))
            entry = self.matrix[i, j].item()
            image[i] += block[j] * entry
            if i != j:
                image[j] += block[i] * entry.conjugate()
        return image


def gaussian(rng, shape, is_complex):
    return rng.normal(size=shape) + (1j * rng.normal(size=shape) if is_complex else 0)


def hard_spectrum(d, gap, q, spread):
    """The top q at ±1. The rest at ±(1 − gap), or on the Chebyshev nodes that slow Lanczos."""
    rest = np.cos(np.linspace(0, np.pi, d - q)) if spread else (-1.0) ** np.arange(d - q)
    return np.concatenate([-((-1.0) ** np.arange(q)), (1 - gap) * rest])


def with_spectrum(rng, spectrum, sparsity, is_complex):
    shape, count = (sparsity, sparsity), len(spectrum) // sparsity
    blocks = [np.linalg.qr(gaussian(rng, shape, is_complex))[0] for _ in range(count)]
    vectors = scipy.linalg.block_diag(*blocks)[rng.permutation(len(spectrum))]
    return (vectors * spectrum) @ vectors.conj().T, vectors


def tangent(output, top):
    return np.tan(scipy.linalg.subspace_angles(output.astype(complex), top).max())


def assert_counted(cost, is_complex):
    # Complex counts are looser: scaling by a real number costs 2 and is charged 4.
    ratio = Number.operations / (cost.operations - cost.eigensolver_operations)
    assert (0.9 if is_complex else 0.95) < ratio <= 1


@pytest.mark.parametrize("method", ["power", "lanczos", "reorthogonalised"])
@pytest.mark.parametrize(
    "q, sparsity, is_complex", [(1, 48, False), (2, 8, False), (1, 8, True), (3, 12, True)]
)
def test_counted_runs(method, q, sparsity, is_complex):
    rng, d, gap, eps = np.random.default_rng(0), 48, 0.5, 0.05
    spectrum = hard_spectrum(d, gap, q, spread=method != "power")
    matrix, vectors = with_spectrum(rng, spectrum, sparsity, is_complex)
    oracle, start = Oracle(matrix), counting(gaussian(rng, (d, q), is_complex))
    promise = d, gap, eps, 0.01, q, sparsity, is_complex
    Number.operations = 0
    if method == "power":
        cost = power_method(*promise)
        output = run_power(oracle.multiply, start, cost.products)
    else:
        again = method == "reorthogonalised"
        cost = lanczos(*promise, reorthogonalise=again)
        output = run_lanczos(oracle.multiply, start, cost.products, again)
    assert tangent(output, vectors[:, :q]) <= eps
    assert (len(set(oracle.reads)), len(oracle.reads)) == (cost.queries, cost.streamed_queries)
    assert cost.position_queries == (np.count_nonzero(matrix) if sparsity < d else 0)
    assert_counted(cost, is_complex)


def test_counted_diagonalisation():
    rng, d, q = np.random.default_rng(1), 40, 2
    matrix, vectors = with_spectrum(rng, hard_spectrum(d, 0.1, q, spread=True), d, False)
    work, mirrors, beside = counting(matrix), [], []
    Number.operations = 0
    for k in range(1, d):
        mirror, rest = work[k:, k - 1].copy(), work[k:, k:]
        length = np.copysign(norm(mirror), mirror[0].value)
        mirror[0] = mirror[0] + length
        mirror = mirror / (length * mirror[0].value) ** 0.5
        image = rest @ mirror
        image = image - mirror * (image @ mirror / 2)
        i, j = np.tril_indices(d - k)
        rest[i, j] = rest[j, i] = rest[i, j] - mirror[i] * image[j] - image[i] * mirror[j]
        mirrors.append(mirror)
        beside.append(-length)
    values, reduced = scipy.linalg.eigh_tridiagonal([x.value for x in work.diagonal()], beside)
    output = counting(reduced[:, np.argsort(abs(values))[-q:]])
    for mirror in reversed(mirrors):
        output[-len(mirror) :] -= np.outer(mirror, mirror @ output[-len(mirror) :])
    assert tangent(output, vectors[:, :q]) < 1e-10
    assert_counted(diagonalisation(d, q=q), False)


def failure_rate(run, spectrum, q, is_complex, products, eps, trials):
    # A Gaussian start is invariant under rotation, so a diagonal matrix is as hard as any.
    rng, d = np.random.default_rng(2), len(spectrum)
    starts = gaussian(rng, (trials, d, q), is_complex)
    outputs = (run(lambda block: spectrum[:, None] * block, start, products) for start in starts)
    return np.mean([tangent(output, np.eye(d, q)) > eps for output in outputs])


@pytest.mark.parametrize(
    "q, is_complex, least", [(1, False, 0.1), (1, True, 0.1), (3, False, 0.02), (3, True, 0.02)]
)
def test_the_power_method_fails_nearly_as_often_as_allowed(q, is_complex, least):
    d, gap, eps, delta, trials = 100, 0.1, 0.01, 0.2, 1000
    products = power_method(d, gap, eps, delta, q, None, is_complex).products
    powers = hard_spectrum(d, gap, q, spread=False) ** products
    rate = failure_rate(run_power, powers, q, is_complex, 1, eps, trials)
    assert least < rate < delta + 2 * np.sqrt(delta / trials)


@pytest.mark.parametrize("q, is_complex, gap", [(1, False, 0.02), (1, True, 0.1), (2, False, 0.1)])
def test_lanczos_meets_delta_and_would_not_with_half_the_products(q, is_complex, gap):
    d, eps, delta = 400, 0.01, 0.1
    products = lanczos(d, gap, eps, delta, q, None, is_complex).products
    spectrum = hard_spectrum(d, gap, q, spread=True)
    assert failure_rate(run_lanczos, spectrum, q, is_complex, products, eps, 60) <= delta
    assert failure_rate(run_lanczos, spectrum, q, is_complex, products // 2, eps, 20) > 0.5


@pytest.mark.parametrize("last", [0.1, 0.11, 0.3, 0.9])
def test_lanczos_when_the_gap_is_low_in_the_spectrum(last):
    d, gap, eps, delta = 400, 0.1, 0.01, 0.1
    rest = (last - gap) * np.cos(np.linspace(0, np.pi, d - 2)) * (1 - 1e-9)
    spectrum = np.concatenate([[1, -last], rest + 1e-12 * np.linspace(-1, 1, d - 2)])

    def run(multiply, start, products):
        return run_lanczos(multiply, start, products, reorthogonalise=True)

    products = lanczos(d, gap, eps, delta, 2).products
    assert failure_rate(run, spectrum, 2, False, products, eps, 15) <= delta
