"""How often the tomography method uses its parts at the paper's constants.

Each plan has one term that is thousands of times the rest. It is raised by a small share, and those
spare uses pay for the rest, phase gradients of up to 1000 qubits included.
"""

from __future__ import annotations

import attrs
import sympy

from qeig_bloqs.algorithms.tomography.searches import shift
from qeig_bloqs.algorithms.usage import ANCILLAS, ENCODING, Usage, Use
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.prices import angle_bits, tree
from qeig_bloqs.bloqs.transforms.prices import USES_PER_DURATION, evolution_phases
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import (
    ROTATION,
    D,
    Expr,
    Names,
    Price,
    alpha,
    delta,
    eps,
    gamma,
    gradient,
    ln,
    log2,
    most,
    n,
    reflection,
    sqrt,
)
from qeig_bloqs.numerics.symbolic import minimum

_USES = "the uses of the encoding"


def _share(thousandths: int) -> Expr:
    return sympy.Rational(thousandths, 1000)


@attrs.frozen
class PaperUsage:
    """The usage of each task."""

    problem: Problem
    memory: Memory
    encoding: Encoding
    threshold_given: bool

    def of(self, task: str) -> Usage:
        if task == "eigenvalue":
            return self._search(gamma / 1000)
        return self._state() if task == "state" else self._vectors()

    @property
    def _q(self) -> Expr:
        return 1 if self.problem.q == 1 else prices.q

    @property
    def _alpha(self) -> Expr:
        """That of the shifted encoding, or 1 if a mere bound on the norm lets it be less."""
        return (alpha if self.problem.exact_norm else most(alpha, 1)) + shift(self.problem)

    @property
    def _ancillas(self) -> Expr:
        """All those of the shifted encoding. The search tests every one."""
        all_tested = self.encoding.tested_bitsize == self.encoding.ancilla_bitsize
        return (ANCILLAS if all_tested else ENCODING.qubits) + shift(self.problem)

    @property
    def _use(self) -> Price:
        """A shift adds a comparison of n bits, three Ands for controls, and two rotations."""
        if not shift(self.problem):
            return ENCODING
        price = ENCODING + Price(toffoli=n + 3, rotations=2)
        return attrs.evolve(price, qubits=ENCODING.qubits + 2 * n + 3)

    @property
    def _band(self) -> Expr:
        """The empty band is the gap, less twice the threshold's slack and the rounding."""
        return gamma * _share(871 if self.threshold_given else 976)

    def _usage(
        self, uses: list[Use], qubits: Expr, names: Names, error: Expr | None = None
    ) -> Usage:
        """With the errors of `Planner.rounding` and `Planner.skew`."""
        error = gamma * eps * delta / (8 * D * self._q) if error is None else error
        misread = delta / (70 * D)
        skew = misread * (gamma / (2048 * 3200 * log2(1 / misread))) ** 2 / alpha
        return Usage(
            uses=tuple(uses),
            qubits=qubits,
            names=names,
            encoding_error=error,
            skew_error=None if self.threshold_given else minimum(error, skew),
        )

    def _search(self, rounding: Expr | None = None) -> Usage:
        """A `PaperEigenvalueSearch` within the error γ/100, which may fail with 0.89δ.

        Each of K tests has under 10√(qD)·ln(120K/δ) + 8 points. Each point is a phase estimation
        with a window of under 16L/error points, whose times add up to π/2 of that. The logarithmic
        terms of its simulations add under 1.2%, and 0.8% more is spare. The two windows, the
        comparisons and the reflections take under one Toffoli a use. Neither window has more than
        max(L/2, K) + 10 qubits or bits in an angle, and six registers of that size cover both.
        """
        names, error, failure = Names(), gamma / 100, _share(890) * delta
        tests = names.define("K", log2(7 * (1 + shift(self.problem)) / error), "the tests")
        tail = names.define("L", log2(10 * D / failure))
        points = 10 * sqrt(self._q * D) * ln(125 * tests / failure)
        duration = 8 * sympy.pi * self._alpha * tail / error
        uses = _share(1020) * tests * points * USES_PER_DURATION * duration
        price = self._use + evolution_phases(self._ancillas) + Price(toffoli=1)
        qubits = self._use.qubits + self._ancillas + 3 * n + 6 * most(tail / 2, tests) + 66
        return self._usage([Use("U", uses, _USES, price)], qubits, names, rounding)

    def _state(self) -> Usage:
        """The projector leaks ε/(4√D), and is amplified from (1 − leak)/√D to within ε/2.

        The 2 that each degree rounds up is under 1% of the amplification's, and under one more in
        the projector's logarithm. After a search, all this is within that search's spare uses.
        """
        error = minimum(delta / 50, _share(60) * eps)
        if not self.threshold_given:
            return attrs.evolve(self._search(), rotation_error=error)
        names = Names()
        rounds = names.define("K", _share(1010) * sqrt(D) * ln(80 / eps**2), "the projectors")
        degree = 2 * self._alpha * ln(55 * sqrt(D) / eps) / self._band
        outer = reflection(2 * n + self._ancillas + 1)
        uses = [
            Use("U", rounds * degree, _USES, self._use + reflection(self._ancillas) + ROTATION),
            Use("K", rounds, "the projectors", outer + ROTATION),
            Use("N", 1, "the runs", gradient(ENCODING.qubits)),
        ]
        usage = self._usage(uses, self._use.qubits + n + 2 + outer.qubits, names)
        return attrs.evolve(usage, rotation_error=error)

    def _vectors(self) -> Usage:
        """Algorithm 3 multiplies at most N vectors at most n/2 times, each to within ε/(224√L).

        L is above the logarithm in each of the samples, the amplification and the projector, with
        room for their ceilings. The unbiased stage of a product takes (65536/3)·D·L samples, twice
        if complex, each amplified by a polynomial of degree (128/31)·L/error. The halving rounds,
        the magnitudes and the search are within a thousandth of that. The eigenvalues take q²
        amplitude estimations of at most 27qαL/(γε) points, each with two trees as a projector has.
        A tree is priced as a complex one, whose last table covers that of the random signs.
        """
        names, q = Names(), self._q
        columns = names.define("N", most(16 * q, 8 * ln(20 / delta) + 1), "the random vectors")
        tail = names.define("L", ln(160 * D * columns * n / (eps * delta)))
        samples = (1 + self.problem.is_complex) * sympy.Rational(65536, 3) * D * tail
        amplification = sympy.Rational(128, 31) * tail * 224 * sqrt(tail) / eps
        projectors = _share(1001) * columns * n / 2 * samples * amplification
        uses = projectors * 2 * self._alpha * tail / self._band
        forms = 27 * q**3 * self._alpha * tail / (gamma * eps)

        width = angle_bits(D, gamma * eps * delta / (240 * sqrt(tail) * D * q), extra_angles=2)
        width = names.define("B", width, "the bits of an angle")
        vector = tree(D, width, self.memory, is_complex=True, subnormalised=True)
        inner = self._use + reflection(self._ancillas) + ROTATION
        outer = 2 * vector + reflection(n + self._ancillas + 4) + ROTATION
        windows = 9 * tail + 6 * log2(self._alpha / gamma) + 10
        return self._usage(
            [
                Use("U", uses, _USES, inner),
                Use("P", projectors + forms, "the pairs of trees", outer),
            ],
            self._use.qubits + self._ancillas + 3 * n + vector.qubits + windows,
            names,
        )
