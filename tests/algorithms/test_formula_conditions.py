"""A formula is made for one problem and printed for a range, so it names what it takes as given."""

import itertools

import attrs
import numpy as np
import pytest
from qualtran import Bloq, Signature
from qualtran.bloqs.basic_gates import Rz
from qualtran.bloqs.block_encoding import Unitary

import qeig_bloqs as qe
from costing.bounds import slack
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.reporting.formulas import formulas

BOX = BlackBoxEncoding.from_walk(60, 3.0, 1)


def guided(task, overlap, error=0.0, **options):
    box = attrs.evolve(BOX, epsilon=error)
    return qe.estimate(
        qe.Problem.from_encoding(box, 0.5, which="smallest", overlap=overlap), task=task, **options
    )


def spanned(sparsity):
    return qe.estimate(qe.Problem(2**20, 0.1, sparsity=sparsity), task="state", encoding="span")


@pytest.mark.parametrize(
    "make",
    [
        lambda: [guided("eigenvalue", overlap) for overlap in (1e-3, 0.9)],
        lambda: [guided("state", overlap) for overlap in (1e-3, 0.3, 0.99)],
        lambda: [guided("eigenvalue", 0.9, 1e-6, precision=x) for x in (1e-2, 1e-5)],
        lambda: [spanned(sparsity) for sparsity in (4, 2**19)],
    ],
    ids=["search or samples", "the flag", "a coarse encoding", "the position oracle"],
)
def test_plans_that_choose_differently_state_different_conditions(make):
    estimates = make()
    assert all(map(slack, estimates))
    for one, other in itertools.combinations((x._planned.formula for x in estimates), 2):
        assert one.condition and other.condition and one.condition != other.condition


def test_the_price_of_a_guess_is_an_input_of_the_formula_for_vectors():
    problem = qe.Problem.from_encoding(BOX, 0.5, which="smallest", overlap=0.5, guess_toffolis=99)
    planned = (found := qe.estimate(problem))._planned
    assert slack(found) and 99 in planned.values(planned.formula).values()


@attrs.frozen
class FineRotations(Bloq):
    signature = Signature.build(q=10)

    def build_call_graph(self, ssa):
        return {Rz(0.3, eps=1e-100): 1000}

    def adjoint(self):
        return self


def test_rotations_with_an_eps_of_their_own_are_bounded_at_that_precision():
    problem = qe.Problem.from_encoding(Unitary(FineRotations()), 0.1, measure=False)
    found = qe.estimate(problem, task="eigenvalue")
    assert slack(found) and found.t_count > 10**6 * found.encoding_uses / 2


def test_a_precision_above_alpha_is_outside_the_range():
    problem = qe.Problem(2**10, max_entry=1e-9, exact_norm=False)
    options = {"task": "eigenvalue", "encoding": "frobenius"}
    assert slack(qe.estimate(problem, precision=1e-6, **options))
    planned = qe.estimate(problem, precision=0.1, **options)._planned
    assert str(planned.formula.outside(planned.values(planned.formula))) == "p/alpha"


def test_a_tall_matrix_has_the_formula_of_its_own_plan():
    matrix = np.random.default_rng(0).normal(size=(40, 3)) + 1
    problem = qe.Problem.from_matrix(matrix, which="singular")
    row = formulas("tomography", problem)["tomography"]
    assert row.exact("toffoli") == qe.estimate(problem, "tomography").toffoli
