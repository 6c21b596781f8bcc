import mpmath
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from scipy import special

from qeig_bloqs import InputError
from qeig_bloqs.numerics import jacobi_anger, kernel, phase_factors
from qeig_bloqs.numerics.polynomials import Arcsine, JacobiAnger, Linear, Sign, Threshold

GRID = np.cos(np.linspace(0, np.pi, 20001))


@pytest.mark.parametrize(("order", "half_width"), [(3, 1.0), (12, 0.4), (200, 0.04), (90, 0.3)])
def test_step_is_the_integral_of_dolphs_kernel(order, half_width):
    nodes = 2 * np.pi * np.arange(4 * order) / (4 * order)
    values = special.eval_chebyt(2 * order, np.cos(nodes / 2) / np.cos(half_width / 2))
    series = np.fft.rfft(values).real[: order + 1]
    t, k = np.linspace(-7, 7, 1001), np.arange(1, order + 1)
    wanted = 0.5 + t / (2 * np.pi) + np.sin(np.outer(t, k)) @ (series[1:] / k) / (np.pi * series[0])
    np.testing.assert_allclose(kernel.step(t, order, half_width), wanted, atol=1e-11)


@pytest.mark.parametrize("error", [0.2, 1e-2, 1e-5, 1e-10])
@pytest.mark.parametrize(
    ("lower", "width"), [(0, 0.05), (0.02, 0.01), (0.3, 0.5), (0.9, 0.1), (0, 1)]
)
def test_threshold_meets_its_error_as_a_polynomial_of_its_degree(lower, width, error):
    polynomial = Threshold(width, error, lower=lower)
    values = chebval(GRID, polynomial.coefficients())
    np.testing.assert_allclose(values, polynomial(GRID), atol=2e-11)
    assert abs(values).max() < 1
    assert abs(values[abs(GRID) <= lower + 1e-15]).max() <= 0.9 * error
    assert values[abs(GRID) >= lower + width].min() >= 1 - 0.9 * error - 2e-11
    assert polynomial.degree < 2 * np.log(5 / error) / width + 2


def test_threshold_of_degree_ten_billion_is_evaluated_without_coefficients():
    polynomial = Threshold(1e-9, 1e-2, lower=3e-9)
    assert polynomial.degree > 10**10
    assert abs(polynomial(np.linspace(0, 3e-9, 1000))).max() <= 1e-2
    assert polynomial(np.geomspace(4e-9, 1, 1000)).min() >= 0.99


@pytest.mark.parametrize("error", [0.1, 1e-6])
def test_sign_line_and_arcsine(error):
    sign, line, arcsine = Sign(0.07, error), Linear(5.0, 0.12, error), Arcsine(error)
    values = [chebval(GRID, polynomial.coefficients()) for polynomial in (sign, line, arcsine)]
    assert max(abs(v).max() for v in values) < 1
    assert abs(values[0] - np.sign(GRID))[abs(GRID) >= 0.07].max() <= 0.9 * error
    assert np.all(
        (abs(values[1] - 5 * GRID) <= 0.9 * error * 5 * abs(GRID) + 1e-14)[abs(GRID) <= 0.12]
    )
    assert abs(values[2] - 2 / np.pi * np.arcsin(GRID))[abs(GRID) <= 0.5].max() <= error / 2


@pytest.mark.parametrize("time", [0.01, 1.0, -7.5, 300.0])
def test_cosine_and_sine_together_are_the_exponential(time):
    cosine, sine = (JacobiAnger(time, 1e-6, parity)(GRID) for parity in (0, 1))
    assert abs(cosine + 1j * sine - np.exp(1j * time * GRID)).max() <= 0.75e-6
    assert max(abs(cosine).max(), abs(sine).max()) < 1


@pytest.mark.parametrize("error", [1e-2, 1e-10, 1e-40])
@pytest.mark.parametrize("time", [1, 2.5, 50, 1e3])
def test_jacobi_anger_degree_is_the_least(time, error):
    degree = jacobi_anger.degree(time, error)
    terms = [2 * abs(mpmath.besselj(k, time)) for k in range(degree, degree + 90)]
    assert sum(terms[1:]) <= error < sum(terms) * (1 + 1e-5)


@pytest.mark.parametrize("error", [1e-2, 1e-10, 1e-40])
@pytest.mark.parametrize("time", [1e6, 1e9, 1e12, 1e15])
def test_jacobi_anger_degree_at_long_times_follows_the_airy_tail(time, error):
    """J_(t+x)(t) is (2/t)^⅓·Ai((2/t)^⅓·x) to leading order."""

    def tail(excess):
        start = (2 / time) ** (1 / 3) * excess
        points = start + np.linspace(0, 12, 4000)
        return 2 * np.trapezoid(special.airy(points)[0], points)

    excess = jacobi_anger.degree(time, error) - int(time)
    assert tail(excess) <= error < tail(max(excess / 4, excess - 3e-3 * time))


def test_qualtrans_jacobi_anger_degree_is_too_low():
    from qualtran.linalg.polynomial.jacobi_anger_approximations import (
        degree_jacobi_anger_approximation,
    )

    assert (
        degree_jacobi_anger_approximation(50, precision=1e-2) < 50 < jacobi_anger.degree(50, 1e-2)
    )


@pytest.mark.parametrize(
    "polynomial", [Threshold(0.02, 1e-3, lower=0.3), Sign(0.1, 1e-7)], ids=["even", "odd"]
)
def test_phases_give_the_polynomial_as_a_product_of_matrices(polynomial):
    phases = polynomial.phases()
    for x in (-0.9, 0.0, 0.31, 1.0):
        reflection = np.array([[x, np.sqrt(1 - x * x)], [np.sqrt(1 - x * x), -x]])
        product = np.diag(np.exp([1j * phases[0], -1j * phases[0]]))
        for phase in phases[1:]:
            product = product @ reflection @ np.diag(np.exp([1j * phase, -1j * phase]))
        assert product[0, 0].real == pytest.approx(polynomial(np.array([x]))[0], abs=1e-8)


def test_wrong_phases_are_never_returned(monkeypatch):
    import qsppack

    monkeypatch.setattr(
        qsppack, "solve", lambda *_: (np.zeros(4), {"value": 0.0, "converged": True})
    )
    with pytest.raises(InputError, match="reached an error of"):
        phase_factors.solve(np.array([0, 0.3, 0, -0.5]), 1e-8)
