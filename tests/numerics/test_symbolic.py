import pickle

import pytest
import sympy

from qeig_bloqs.numerics import printing, symbolic

n, j = sympy.Symbol("n", positive=True, integer=True), sympy.Dummy("j", integer=True)


@pytest.mark.parametrize(
    ("value", "bits"), [(1, 0), (2, 1), (3, 2), (2**53 + 1, 54), (2**200, 200), (2**200 + 1, 201)]
)
def test_logarithms_are_exact(value, bits):
    assert symbolic.ceil_log2(value) == symbolic.ceil_log2(n).subs(n, value) == bits


def test_rounding_ignores_float_noise():
    assert (symbolic.ceil(0.1 * 3 / 0.1), symbolic.floor(0.3 / 0.1), symbolic.ceil(3.0000001)) == (
        3,
        3,
        4,
    )


@pytest.mark.parametrize("rounded", [symbolic.ceil, symbolic.floor])
@pytest.mark.parametrize("logarithm", [symbolic.ln, symbolic.log2])
def test_the_logarithm_of_a_ratio_that_is_one_up_to_rounding_is_zero(rounded, logarithm):
    x = sympy.Symbol("x", positive=True)
    count = rounded(logarithm(symbolic.maximum(0.75 * x, 1e-9) / (0.75 * x)))
    function = sympy.lambdify(x, count)
    for value in (i / 1000 for i in range(1, 200)):
        assert count.subs(x, value) == function(value) == 0


@pytest.mark.parametrize(
    "term", [3 * n, 2 * j + n, 5 * 2**j - 1, j**2 * n, symbolic.ceil_div(n, 2**j)], ids=str
)
def test_sums(term):
    wanted = sum(sympy.sympify(term).subs({n: 9, j: i}) for i in range(9))
    total = symbolic.total(term, j, n)
    assert total.subs(n, 9) == symbolic.substitute(total, {n: 9}) == wanted


def test_folded_functions_print_pickle_and_lambdify():
    expression = symbolic.maximum(symbolic.ceil(n / 3), 2)
    assert sympy.latex(expression) == r"\max\left(\left\lceil \frac{n}{3}\right\rceil, 2\right)"
    assert pickle.loads(pickle.dumps(expression)) == expression
    assert sympy.lambdify(n, expression)(10) == 4


def test_equal_calls_are_one_object_whose_text_follows_the_printer():
    call = symbolic.ceil(n / 3.0)
    sympy.core.cache.clear_cache()
    assert symbolic.ceil(n / 3.0) is call
    assert symbolic.maximum(n, 2) != symbolic.maximum(n, 2.0)
    assert str(call) == "ceil(0.333333333333333*n)"
    assert printing.text(call, 2) == "⌈0.33·n⌉"
    half = symbolic.ceil(n + 0.5)
    assert str(half) == "ceil(n + 0.5)"
    assert sympy.sstr(half, full_prec=True) == "ceil(n + 0.500000000000000)"


def test_names_expand_to_their_definitions_and_never_capture_a_users_symbol():
    with symbolic.naming() as definitions:
        first = symbolic.named("n", n + 1)
        second = symbolic.named("n", 2 * first)
        assert symbolic.named("k", 5) == 5
    assert (str(first), str(second)) == ("n", "n_2")
    assert definitions.expand(second + n) == 3 * n + 2
