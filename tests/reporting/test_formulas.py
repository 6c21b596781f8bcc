"""The formulas against the counts of bloqs that are built from numbers."""

import functools
import itertools
import math
import re

import attrs
import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS
from qeig_bloqs.costs.logical import count, logical_qubits
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import printing
from qeig_bloqs.reporting.formulas import Formulas, formulas, legend
from qeig_bloqs.reporting.formulas.equations import Sheet
from qeig_bloqs.reporting.formulas.simplify import recognise

COSTS = list(legend.RESULTS)
BY_NAME = {entry.name: entry for entry in ENTRIES}
CASES = [(name, "qram") for name in BY_NAME] + [
    ("kp_state_preparation", "qrom"),
    ("sparse_encoding", "computed"),
    ("walk_phase_estimation", "qroam"),
]


@functools.cache
def row_of(name, memory="qram"):
    return formulas(name, memory=memory).rows[0]


def counted(name, sizes, memory):
    bloq = BY_NAME[name].sized(attrs.evolve(sizes, model=memory))
    return count(bloq).to_dict() | {"logical_qubits": logical_qubits(bloq)}


@pytest.mark.parametrize(("name", "memory"), CASES)
def test_the_exact_formulas_give_the_counts(name, memory):
    odd = attrs.evolve(LARGE, d=1001, sparsity=13, q=1, gap=0.37, eps=0.3, bits=9, window_bits=4)
    for sizes in (LARGE, odd):
        found = {c: row_of(name, memory).value(c, SYMBOLS.substitutions(sizes)) for c in COSTS}
        expected = counted(name, sizes, memory)
        assert found == pytest.approx({c: expected[c] for c in COSTS}, rel=1e-12, abs=0)


def test_short_formulas_that_are_known_by_hand():
    d, b = SYMBOLS.d, SYMBOLS.bits
    assert row_of("table_lookup_qrom").leading["toffoli"].term.subs(d, 1000) == 1024
    tree = row_of("kp_state_preparation")
    assert sympy.simplify(tree.short["toffoli"].subs({d: 2**20, b: 21})) == 20 * 20
    assert "toffoli" not in tree.bounds and "toffoli" in row_of("projector").bounds


@pytest.mark.parametrize(
    ("method", "problem", "options"),
    [
        ("gaussian", qe.Problem(10**6, 0.2, sparsity=50, max_entry=0.3, which="largest"), {}),
        ("gaussian", qe.Problem(2**20, 0.1), {"schedule": "paper"}),
        ("gaussian", qe.Problem(999, 0.1), {"memory": "computed", "entry_toffolis": 77}),
        (
            "tomography",
            qe.Problem(5000, 0.2, q=2, sparsity=9, which="smallest"),
            {"encoding": "sparse"},
        ),
    ],
)
def test_a_problem_evaluates_to_its_estimate(method, problem, options):
    frame = formulas(method, problem, **options).to_frame()
    assert frame["leading"].notna().all()
    estimate = qe.estimate(problem, method, **options)
    expected = {cost: getattr(estimate, cost) for cost in (*COSTS, "encoding_uses")}
    assert dict(frame.loc[method, "value"]) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("bands", "exponents"), [(2, (30, 122, 300)), (3, (50, 300))])
def test_closed_form_bands_cost_at_most_twice_the_searched_ones(bands, exponents):
    options = {"encoding": "banded", "bands": bands}
    table = formulas("tomography", qe.Problem(2**30, 0.1), **options)
    row = table["tomography"]
    for n in exponents:
        searched = qe.estimate(qe.Problem(2**n, 0.1), **options).matrix_queries
        value = row.value("matrix_queries", {**table.values, SYMBOLS.d: 2**n})
        assert 1 - 1e-9 <= value / searched <= 2


@pytest.mark.parametrize(
    ("name", "firsts"),
    [
        ("nodes", range(2, 70)),
        ("beta", [1]),
        ("jacobi_anger", [0.5, 1, 1.3, 2, 3, 5, 10, 30, 300, 1e4, 1e8]),
    ],
)
def test_the_closed_forms_bound_the_searches(name, firsts):
    function, sheet = legend.functions()[name], Sheet(())
    x, y = sympy.symbols("x y", positive=True)
    errors = [0.25, 0.1, 0.01, 1e-3, 1e-6, 1e-12, 1e-30, 1e-100, 1e-300]
    for point in itertools.product(firsts, errors):
        values = dict(zip((x, y), point, strict=True))
        searched = sheet.evaluate(function.call, values)
        # The series' bound is simple where the error, and not the time, sets the degree.
        most = 2 * searched + (name == "jacobi_anger") * 2.5 * math.log(7 / point[1])
        assert searched <= sheet.evaluate(function.bound, values) <= most, point


def everything():
    return Formulas(tuple(row_of(name) for name in BY_NAME), "Setting.")


def test_every_name_is_defined_once_and_before_its_use():
    functions = {*legend.functions(), "sin", "asin", "asinh", "exp", "log", "log2", "max", "min"}
    for row in everything().rows:
        known = {*legend.INPUTS, *"jilh"}
        for equation in row.sheet.equations:
            used = equation.value.atoms(sympy.Symbol, sympy.Function)
            names = {x.name if x.is_Symbol else type(x).__name__ for x in used}
            assert names <= known | functions, (row.name, equation)
            assert equation.name.name not in known | functions
            known.add(equation.name.name)


@pytest.mark.parametrize("memory", ["qram", "qroam"])
def test_the_default_is_one_short_table(memory):
    lines = formulas(memory=memory).to_text().splitlines()
    assert len(lines) <= 120 and max(map(len, lines)) <= 100
    text = "\n".join(lines)
    assert all(x in text for x in ("KP-tree preparation", "Gaussian algorithm", "Span encoding"))
    assert "paper: Õ(d^(7/4)/(γ^2ε))" in text and not re.search(r"x_\d|\?", text)


def test_the_long_form_names_the_callees():
    text = everything().to_text(exact=True)
    assert re.search(r"Tof_prep = .*# KPStatePreparation", text)
    assert "?" not in text


def test_the_latex_is_ascii_and_balanced():
    source = everything().to_latex(exact=True) + formulas().to_latex()
    assert source.isascii()
    assert source.endswith("\\end{document}\n")
    for line in source.splitlines():
        if "newcommand" in line or "#1" in line:
            continue
        assert line.count("{") == line.count("}")
        assert line.count("\\left") == line.count("\\right")
        assert line.count("$") % 2 == 0


def test_jupyter_gets_one_table_row_for_each_bloq():
    lines = formulas(["qsvt", "projector"])._repr_markdown_().splitlines()
    assert [line.split("|")[1].strip() for line in lines[2:4]] == ["qsvt", "QSVT projector"]
    assert r"$Q = Q_{U}\,\left(2\,k + 1\right)$" in lines[2]


def test_floats_that_are_constants_print_as_such():
    assert printing.text(recognise(2 / math.sqrt(math.pi))) == "2/√π"
    assert printing.text(recognise(63 / 64)) == "63/64"
    assert printing.text(recognise(1.2345678912)) == "1.23457"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"names": "qsvd"}, "try qsvt"),
        ({"encoding": "pauli"}, "pauli_encoding"),
        ({"memory": "disk"}, "unknown memory"),
        ({"encoding": "sparse", "bands": 2}, "goes with --encoding banded"),
        ({"names": "gaussian", "problem": qe.Problem(8, 0.1, q=2)}, "one eigenvector"),
        ({"problem": qe.Problem(SYMBOLS.d, 0.1)}, "evaluated at numbers"),
        ({"problem": qe.Problem(8, 0.1), "memory": "computed"}, "--entry-toffolis"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        formulas(**arguments)
