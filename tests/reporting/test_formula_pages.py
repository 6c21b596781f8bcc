"""How a table of formulas reads, and the formulas of a problem's own plan."""

import itertools
import json
import math
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
import sympy

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import prices, printing
from qeig_bloqs.numerics.outward import rounded_outward
from qeig_bloqs.reporting.formulas import formulas, lines
from tests.cli.support import printed
from tests.support.latex import value_of

DENSE = qe.Problem(2**20, 0.1)


def flat(text):
    return " ".join(text.split())


def readme_bound(method, problem):
    """The README's text, evaluated from its last equation up."""
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    block = readme.split("<!-- generated: closed-forms -->")[1].split("<!-- /generated -->")[0]
    own = block.split(rf"$$Q_\text{{{method}}}")[1].split(r"$$Q_\text")[0]
    first, *others = (x.strip() for x in own.split("$$") if x.strip())
    values = {"d": problem.d, r"\gamma": problem.gap}
    values |= {r"\epsilon": problem.eps, r"\delta": problem.delta}
    for name, text in (x.split(" = ") for x in reversed(others)):
        values[name] = value_of(text, values)
    return value_of(first.removeprefix(r"\le"), values)


@pytest.mark.parametrize(("method", "exponent"), [("gaussian", 1.75), ("tomography", 1.5)])
def test_the_readme_bounds_the_default_plan(method, exponent):
    points = [(20, 0.1, 0.01, 0.1), (40, 0.1, 0.01, 0.1), (20, 0.1, 0.1, 1e-6)]
    points += [(20, 1e-3, 1e-6, 1e-6), (200, 0.02, 1e-4, 1e-3)]
    for n, *accuracy in points:
        problem = qe.Problem(2**n, *accuracy)
        ratio = readme_bound(method, problem) / qe.estimate(problem, method).matrix_queries
        assert 1 <= ratio <= (4 if problem.eps <= 0.01 else 6), problem
    low, high = (readme_bound(method, qe.Problem(2**n, 0.1)) for n in (100, 200))
    assert math.log2(high / low) / 100 == pytest.approx(exponent, abs=0.02)


def test_the_readme_is_above_the_formula_of_tomography_that_it_is_derived_from():
    general = qe.estimate(DENSE, "tomography")._planned.formula
    ends = (1e-6, 0.02, 0.1)
    for n, *accuracy in itertools.product((20, 21, 76, 200), (1e-3, 0.1), ends, ends):
        inputs = dict(
            zip((prices.d, prices.gamma, prices.eps, prices.delta), (2**n, *accuracy), strict=True)
        )
        bound = general.evaluate(inputs)["matrix_queries"]
        assert bound <= readme_bound("tomography", qe.Problem(2**n, *accuracy))


def test_a_note_has_each_symbol_of_the_page_once_and_no_other():
    notes = flat(formulas(["table_lookup_qrom", "kp_state_preparation"]).to_text().split("─\n")[-1])
    assert re.findall(r"(\w+) is ", notes) == ["d", "b", "D", "n"]
    assert re.findall(r"≤ (\w+) ≤", notes) == ["d", "b"]


def test_every_symbol_of_an_algorithm_has_a_value_on_the_page():
    table = formulas(["gaussian", "tomography"], DENSE)
    given = set(re.findall(r"(\S+) = \d[\d.e^-]*[,.\s]", flat(table.to_text()) + " "))
    for name in ("gaussian", "tomography"):
        short = table[name]._short
        wanted = {printing.text(x) for x in short.symbols} - {"U", "Tof"}
        assert wanted <= given


def test_only_a_problem_outside_the_range_is_called_so():
    assert "outside" not in formulas("gaussian", DENSE).to_text()
    text = flat(formulas("gaussian", qe.Problem(2**20, 0.1, delta=0.5)).to_text())
    assert "outside the bound's range, which has 1e-6 ≤ δ ≤ 0.1" in text and ", bound" not in text


@pytest.mark.parametrize("width", [50, 80, 100])
def test_the_table_fits_the_terminal_and_keeps_its_numbers_whole(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    text = printed("formulas", "gaussian", "projector", "--d", "2^20", "--gap", "0.1")
    assert max(map(len, text.splitlines())) <= width
    number = r"\d+(?:[.,/]\d+)*(?:e-?\d+)?"
    wide = formulas(["gaussian", "projector"], DENSE).to_text(width=2000)
    assert set(re.findall(number, text)) == set(re.findall(number, wide))


def test_a_formula_breaks_at_its_outermost_sum():
    assert lines.formula("1.25e-10·(x + y) + 3·d^(7/4)", 24) == [
        "1.25e-10·(x + y)",
        "      + 3·d^(7/4)",
    ]


def test_the_html_typesets_the_symbols_of_its_notes():
    page = ET.fromstring(f"<div>{formulas(['projector', 'gaussian'], DENSE)._to_html()}</div>")
    prose = "".join(x or "" for p in page.iter("p") for x in (p.text, *(m.tail for m in p)))
    assert "is the gap" in prose and not re.search(r"[α-ω_^≤]", prose)


def test_markdown_has_a_heading_for_each_name():
    text = formulas(["gaussian", "projector"]).to_markdown(brief=True)
    assert re.findall("^## (.*)", text, re.MULTILINE) == ["gaussian", "projector"]


def test_a_constant_is_rounded_the_way_that_keeps_the_bound():
    x, y = sympy.symbols("x y", positive=True)
    formula = sympy.pi * x / y + x / (x - sympy.E)
    costs, names = rounded_outward({"cost": formula}, {"cost"}, {y: sympy.sqrt(2) * x + 1})
    assert str(costs["cost"].n(3)) == "x/(x - 2.72) + 3.15*x/y" and names == {y: 1.41 * x + 1}


def test_the_gap_and_the_precision_are_in_the_units_of_alpha():
    def bound(unit):
        problem = qe.Problem.from_encoding(BlackBoxEncoding(8, 5 * unit, 100), 0.25 * unit)
        table = formulas(None, problem, task="eigenvalue", precision=0.01 * unit)
        assert {x.name: v for x, v in table.values.items()}["p"] == pytest.approx(0.01 * unit)
        return table["tomography"].leading_value("toffoli", table.values)

    assert bound(1) == pytest.approx(bound(300))


@pytest.mark.parametrize(("task", "guessed"), [("eigenvalue", True), ("state", False)])
def test_a_symbolic_estimate_displays_bounds_in_the_users_symbols(task, guessed):
    # L and U are also the names of abbreviations.
    n, price, ancillas = sympy.symbols("n L U", positive=True, integer=True)
    alpha, gap, precision = sympy.symbols("lambda g p", positive=True)
    start = {"overlap": 0.7} if guessed else {}
    box = BlackBoxEncoding(n, alpha, price, ancillas)
    problem = qe.Problem.from_encoding(box, gap, which="smallest", **start)
    cost = qe.estimate(problem, task=task, precision=precision if guessed else None)
    assert cost._repr_html_().count(r"\le") >= 3
    at = {n: 30, price: 500, ancillas: 12, alpha: 40, gap: 0.5, precision: 0.01}
    for name in ("encoding_uses", "toffoli", "matrix_queries"):
        shown = getattr(cost, name)
        found = shown.bound()
        bound = found.value.subs(list(found.names.items())[::-1]).subs(at)
        assert "≤" in repr(shown) and shown.subs(at) <= bound <= 4 * shown.subs(at)


@pytest.mark.parametrize(
    ("names", "options", "remedy"),
    [(None, {"precision": 0.1}, "--task eigenvalue"), ("qsvt", {}, "leave out qsvt")],
)
def test_what_no_formula_covers_is_refused(names, options, remedy):
    problem = qe.Problem.from_encoding(BlackBoxEncoding(4, 2, 100), 0.1)
    with pytest.raises(InputError, match=remedy):
        formulas(names, problem, **options)


def test_one_command_takes_a_hamiltonian_to_its_formula(tmp_path):
    (file := tmp_path / "terms.txt").write_text("-1 ZZ\n-0.8 XI\n-0.8 IX\n")
    words = [str(file), "--paulis", "--which", "smallest", "--guess", "00"]
    words += ["--task", "eigenvalue", "--precision", "0.001"]
    counted = json.loads(printed("cost", *words, "--memory", "qram", "--json"))["estimates"][0]
    document = json.loads(printed("formulas", *words, "--json"))
    symbols = {name: sympy.Symbol(name) for name in document["values"]}
    values = {symbols[name]: value for name, value in document["values"].items()}
    for cost in ("encoding_uses", "toffoli", "logical_qubits"):
        record = document["formulas"][0]["costs"][cost]
        bound = sympy.sympify(record["short"], symbols).subs(values)
        assert record["value"] == counted[cost] <= bound <= 4 * counted[cost]
    latex = printed("formulas", *words, "--format", "latex")
    assert latex.isascii() and r"\mathrm{Tof} \le" in latex
