"""A bloq from outside the package is treated as one of its own."""

import dataclasses

import attrs
import numpy as np
import pytest
import sympy
from qualtran.bloqs.basic_gates import CNOT, Hadamard, Rz
from qualtran.bloqs.block_encoding import TensorProduct

import qeig_bloqs as qe
from qeig_bloqs.bloqs.core import (
    CircuitBloq,
    Encoding,
    Label,
    data_field,
    port,
    with_fields,
    without_data,
)
from qeig_bloqs.bloqs.encodings import Product
from qeig_bloqs.bloqs.transforms import QSVT
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.polynomials import Chebyshev
from qeig_bloqs.reporting.diagrams import draw, save_figure
from qeig_bloqs.reporting.formulas import formulas
from qeig_bloqs.simulation.closed_forms import ClosedForms

n = sympy.Symbol("n", positive=True)  # In the catalog's formulas, this very symbol is ⌈log₂ d⌉.


@attrs.frozen
class Cosine(Encoding):
    """diag(cos(offset), cos(threshold)). A run sets fields of those names in its own bloqs."""

    offset: float | None = data_field()
    threshold: float | None = data_field()
    rotation_eps: float = 1e-3

    system_bitsize = 1
    ancilla_bitsize = 1

    def build(self, c):
        with c.compute() as basis:
            c.add(Hadamard(), q=c["ancilla"])
        for value, angle in enumerate((self.offset, self.threshold)):
            for side, sign in enumerate((1, -1)):
                with c.controlled_by(c["system"], value), c.controlled_by(c["ancilla"], side):
                    c.phase(angle and sign * angle, self.rotation_eps)
        c.uncompute(basis)


@dataclasses.dataclass(frozen=True)
class Turn(CircuitBloq):
    rotation_eps: float

    def registers(self):
        return [port("q", 1)]

    def build(self, c):
        c.add(Rz(0.3, eps=self.rotation_eps), q=c["q"])


@pytest.mark.parametrize(
    "wrap",
    [lambda e: e, lambda e: Product(e, e), lambda e: TensorProduct((e, e))],
    ids=["alone", "in a product", "in a tuple"],
)
def test_its_fields_are_replaced_wherever_it_stands(wrap):
    bloq = wrap(Cosine(0.1, 1.2))
    assert without_data(bloq) == wrap(Cosine())
    assert with_fields(bloq, offset=0.5) == wrap(Cosine(0.5, 1.2))
    assert with_fields(bloq, absent=1) is bloq


def test_a_dataclass_gets_its_precision():
    assert (
        count(with_fields(Turn(1e-3), rotation_eps=2**-20)).t_count == count(Turn(2**-20)).t_count
    )
    assert count(Turn(2**-20)).t_count > count(Turn(1e-3)).t_count


@pytest.mark.parametrize("task", ["vectors", "eigenvalue"])
def test_a_plan_sets_its_precision(task):
    coarse, fine = (
        qe.estimate(qe.Problem.from_encoding(Cosine(0.1, 1.2, eps)), task=task)
        for eps in (1e-3, 1e-30)
    )
    assert coarse.t_count == fine.t_count


@pytest.mark.parametrize("backend", ["emulator", "cirq"])
def test_a_run_leaves_its_other_fields_alone(backend):
    problem = qe.Problem.from_encoding(Cosine(1.4, 0.1), eps=0.2)
    result = qe.run(problem, backend=backend, seed=0)
    assert abs(result.vectors[1, 0]) > 0.97
    assert result.eigenvalues[0] == pytest.approx(np.cos(0.1), abs=0.1)


def test_the_emulator_takes_a_closed_form_or_else_the_gates():
    class Stated(Cosine):
        def closed_block(self, forms):
            return np.diag([0.5, 0.25])

    for kind, diagonal in ((Cosine, np.cos([0.1, 1.2])), (Stated, [0.5, 0.25])):
        found = ClosedForms().matrix(QSVT(kind(0.1, 1.2), Chebyshev.of([0, 0.5])))
        np.testing.assert_allclose(found, np.diag(diagonal) / 2, atol=1e-8)


@attrs.frozen
class Wide(Encoding):
    """Projects on |0⟩, with more ancillas than a state vector can have."""

    system_bitsize = 1
    ancilla_bitsize = 40

    def build(self, c):
        for i in c.loop(40):
            c.cnot(c["system"], c["ancilla"][i])


class WideAndStated(Wide):
    def closed_block(self, forms):
        return np.eye(1)


@pytest.mark.parametrize("kind", [Wide, WideAndStated])
def test_a_wide_encoding_is_measured_and_run(kind):
    problem = qe.Problem.from_encoding(kind(), eps=0.1)
    assert problem.gap == pytest.approx(1)
    assert abs(qe.run(problem, seed=0).vectors[0, 0]) > 0.99


@attrs.frozen
class Ladder(CircuitBloq):
    bitsize: int
    formula: object = attrs.field(default=None, eq=False)
    diagram_label: Label | None = None

    def registers(self):
        return [port("q", self.bitsize), port("flag", 1)]

    def build(self, c):
        with c.compute() as test:
            ones = c["q"][0]
            for i in c.loop(self.bitsize - 1):
                ones = c.both(ones, c["q"][i + 1])
        c.add(CNOT(), ctrl=ones, target=c["flag"])
        c.uncompute(test)

    def short_formula(self):
        return self.formula


@attrs.frozen
class Holder(CircuitBloq):
    inner: Ladder

    def registers(self):
        return self.inner.registers()

    def build(self, c):
        for _ in range(2):
            c.add(self.inner, q=c["q"], flag=c["flag"])


@pytest.mark.parametrize(("label", "shown"), [(None, r"\mathrm{Ladder}"), (Label("L_0"), "L_0")])
def test_its_box_has_its_label_or_else_its_name(label, shown, tmp_path):
    save_figure(draw(Holder(Ladder(3, diagram_label=label)), depth=1), tmp_path / "a.tex")
    assert shown in (tmp_path / "a.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("formula", "toffolis", "bounds"),
    [(None, 9, set()), ({"toffoli": n - 1}, 9, set()), ({"toffoli": n}, 10, {"toffoli"})],
)
def test_its_row_has_its_formula_or_else_the_exact_one(formula, toffolis, bounds):
    table = formulas([Ladder(n, formula)])
    (row,) = table.rows
    assert (row.short["toffoli"].subs(n, 10), row.bounds) == (toffolis, bounds)
    assert "Ladder" in table.to_text() and "dimension" not in table.to_text()


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (n, "must return a dict"),
        ({"gates": n}, "must return a dict"),
        ({"toffoli": n - 2}, "below"),
    ],
)
def test_a_wrong_formula_is_refused(formula, message):
    with pytest.raises(qe.InputError, match=message):
        formulas([Ladder(n, formula)]).to_text()
