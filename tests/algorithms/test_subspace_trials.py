"""Runs of the `tuned` plan for vectors, with every unwanted eigenvalue at the edge of the gap.

QEIG_SWEEP=10 in the environment takes ten times as many seeds.
"""

import os

import attrs
import numpy as np
import pytest

import qeig_bloqs as qe
from qeig_bloqs.algorithms.execution import execute_on_machine
from qeig_bloqs.algorithms.tomography import cheapest
from qeig_bloqs.algorithms.tomography.planner import VectorsPlanner
from qeig_bloqs.bloqs.core.data import Data, with_fields
from qeig_bloqs.bloqs.core.encoding import Spectrum
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
from qeig_bloqs.bloqs.memory import Memory
from qeig_bloqs.bloqs.tomography.pencil import PencilTomography
from qeig_bloqs.costs.logical import count
from qeig_bloqs.numerics.polynomials import Threshold
from qeig_bloqs.simulation import block
from qeig_bloqs.simulation.closed_forms import ClosedForms

SEEDS = range(int(os.environ.get("QEIG_SWEEP", "1")))
WANTED = {
    "one": [1],
    "one negative": [-1],
    "equal pair": [1, 1],
    "opposite pair": [1, -1],
    "close pair": [1, 0.998],
    "equal": [1, 1, 1],
    "clustered": [1, 0.999, 0.97],
    "opposite": [1, -1, 0.5],
}


@pytest.fixture
def every_saving(monkeypatch):
    """Takes the plan of a large d wherever its proof holds, though it is dearer at a small one."""
    monkeypatch.setattr(cheapest, "amplifies", lambda _, *n: int(cheapest._schedule(n).can_amplify))
    monkeypatch.setattr(cheapest, "notches_pay", lambda *_: 1)
    monkeypatch.setattr(cheapest, "notch_steps", lambda *_: 2)


def spectrum(wanted, d, gap):
    edge = min(np.abs(wanted)) - gap
    return np.concatenate([wanted, edge * (-1.0) ** np.arange(d - len(wanted))])


class Signs:
    """A diagonal matrix of ±1, as much of one as the emulator asks of eigenvectors."""

    __array_ufunc__ = None

    def __init__(self, signs):
        self.signs = signs

    def __len__(self):
        return len(self.signs)

    def __mul__(self, signs):
        return Signs(self.signs * signs)

    def __matmul__(self, vector):
        return self.signs * vector

    __rmatmul__ = __matmul__


@attrs.frozen(cache_hash=True)
class Diagonal(BlackBoxEncoding):
    """The worst spectrum, at a size where no dense matrix is quick."""

    wanted: tuple = attrs.field(default=(), kw_only=True)

    def closed_product(self, forms, vector):
        return forms.spectrum(self).values * vector

    def closed_spectrum(self, forms):
        values = spectrum(self.wanted, 2**self.system_bitsize, 0.1) / self.alpha
        return Spectrum(values, Signs(np.ones(len(values))), 0.0)


def planned(wanted, bits, alpha=6.7, **stated):
    problem = qe.Problem(2**bits, 0.1, q=len(wanted), **stated)
    encoding = Diagonal(bits, alpha, 0, wanted=tuple(wanted))
    return VectorsPlanner(problem, False, Memory(), False).plan("black-box", encoding).bloq


def check_every_round(bloq, seed):
    schedule, q = bloq.subspace.schedule, bloq.ritz.q
    outcome, machine = execute_on_machine(bloq, "emulator", seed, None)
    iterates = (vectors for _, vectors in machine.iterates[schedule.candidates > 0 :])
    for round in schedule.growth_rounds():
        vectors = next(iterates)
        if round.scale is not None:
            assert np.linalg.norm(vectors, 2) <= round.scale
            assert np.linalg.svd(vectors[:q])[1][-1] >= round.bound * round.scale
        else:
            overlap = np.linalg.svd(np.linalg.qr(vectors)[0][:q])[1][-1]
            assert overlap >= 1 / np.hypot(1, round.bound)
    for round, basis in zip(schedule.refinement_rounds(), iterates, strict=True):
        assert np.linalg.norm(basis[q:], 2) <= round.bound
    assert outcome.spent == count(bloq)
    return outcome.value


@pytest.mark.parametrize(
    ("name", "is_complex"), [("one", False), ("opposite pair", True), ("clustered", False)]
)
def test_every_round_keeps_its_bound(name, is_complex, every_saving):
    bloq = planned(WANTED[name], 12, eps=0.03, is_complex=is_complex)
    assert bloq.subspace.schedule.amplified
    for seed in SEEDS:
        vectors, values = check_every_round(bloq, seed)
        assert 0.03 / 5 < np.linalg.norm(vectors[len(values) :], 2) <= 0.03
        assert values == pytest.approx(sorted(WANTED[name]), abs=0.004)


def hidden(wanted, d, gap):
    """A matrix with the worst spectrum in a random basis, and its wanted eigenvectors."""
    basis = np.linalg.qr(np.random.default_rng(d).normal(size=(d, d)))[0]
    return (basis * spectrum(wanted, d, gap)) @ basis.T, basis[:, : len(wanted)]


def check_runs(problem, wanted, seeds):
    bloq = qe.estimate(problem, encoding="entrywise").bloq_with_data()
    for seed in seeds:
        outcome = execute_on_machine(bloq, "emulator", seed, None)[0]
        found = outcome.value[0]
        assert np.linalg.norm(found @ found.T - wanted @ wanted.T, 2) <= problem.eps
        assert outcome.spent == count(bloq)
    return bloq.subspace


@pytest.mark.parametrize("name", WANTED)
def test_notches_on_the_worst_spectrum(name, every_saving):
    matrix, wanted = hidden(WANTED[name], 13, 0.1)
    subspace = check_runs(qe.Problem.from_matrix(matrix, q=wanted.shape[1]), wanted, SEEDS)
    assert isinstance(subspace, PencilTomography) == (wanted.shape[1] > 1)


@pytest.mark.parametrize("name", ["one", "opposite pair", "clustered"])
def test_the_plan_of_a_small_matrix_on_the_worst_spectrum(name):
    matrix, wanted = hidden(WANTED[name], 16, 0.1)
    check_runs(qe.Problem.from_matrix(matrix, q=wanted.shape[1]), wanted, range(3 * len(SEEDS)))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_notch_takes_its_side_from_the_order_and_not_the_sign(sign, every_saving):
    matrix = sign * np.diag([0.2, -0.3, -0.5, -0.5, -1])
    problem = qe.Problem.from_matrix(matrix, q=2, which="largest" if sign > 0 else "smallest")
    check_runs(problem, np.eye(5, 2), SEEDS)


def test_cirq_and_the_emulator_agree_on_the_pencils_operator(every_saving):
    matrix, wanted = hidden([1, -1], 4, 0.9)
    planner = VectorsPlanner(qe.Problem(4, 0.9, 0.3, q=2), False, Memory(), True)
    bloq = planner.plan("black-box", BlackBoxEncoding(2, 4, 0).holding(matrix)).bloq.subspace
    operator = with_fields(bloq, threshold=0.55).matrices(0)[0].encoding
    ideal = (wanted * np.sin(3 * np.arcsin([1 / 4, -1 / 4]))) @ wanted.T
    np.testing.assert_allclose(found := block(operator), ideal, atol=2e-3)
    closed = [ClosedForms().apply(operator, column) for column in np.eye(4)]
    np.testing.assert_allclose(np.transpose(closed), found, atol=1e-6)


def test_cirq_runs_amplified_growth(every_saving):
    matrix = np.diag([1, 0.1, -0.1, 0.1])
    problem = qe.Problem.from_matrix(matrix, eps=0.3, guess=[0.12, 0.6, 0.6, 0.5])
    planner = VectorsPlanner(problem, False, Memory(), False)
    bloq = planner.plan("black-box", BlackBoxEncoding(2, 1, 0).holding(matrix)).bloq
    bloq = attrs.evolve(bloq, start_vector=Data.of(problem.guess.entries))
    outcome = execute_on_machine(bloq, "cirq", 0, None)[0]
    assert bloq.subspace.schedule.amplified and outcome.spent == count(bloq)
    assert np.linalg.norm(outcome.value[0][1:]) <= 0.25


@pytest.mark.parametrize(("q", "is_complex"), [(1, False), (2, True)])
def test_the_choices_are_made_by_the_uses_of_the_call_graph(q, is_complex):
    bloq = planned([1] * q, 30, is_complex=is_complex).subspace
    schedule, width = bloq.schedule, bloq.projector.polynomial.width
    assert schedule.amplified and schedule.steps == 2 and schedule.floor is not None
    degree = bloq.complement.polynomial.degree
    uses = cheapest.round_uses(schedule.refinement_rounds(), schedule.parts, lambda _: degree)
    uses += cheapest.round_uses(
        schedule.growth_rounds(), schedule.parts, lambda leak: Threshold(width, 2 * leak).degree
    )
    if q == 1:
        tree = bloq.tree(schedule.growth_bits)
        uses += schedule.candidates * count(bloq.overlap(tree)).encoding_uses
        uses += count(bloq.side_test(tree)).encoding_uses
    else:
        uses += cheapest.pencil_uses(schedule, bloq.notch, width, bloq.estimates_delta)
    assert uses == count(bloq).encoding_uses
