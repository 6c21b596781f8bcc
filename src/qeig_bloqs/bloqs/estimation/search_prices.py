"""Bounds on the ways to find one eigenvalue, for a δ of at most 0.1.

In both searches the test that is k-th from the end has an edge of error·(3/2)^k, and at least
(2/3)^k/3 of δ. Its cost falls as (2/3)^k times a logarithm that grows with k, and the sums of
(2/3)^k times 1, k and k² are 3, 6 and 30. No edge is wider than α/2, so the 2 by which a
projector's degree is rounded up adds at most ½ to the logarithm in it.
"""

from __future__ import annotations

import attrs
import sympy
from sympy import Rational

from qeig_bloqs.bloqs.estimation.prices import (
    WINDOW_POINT,
    amplitude_points,
    window_angle_bits,
    windowed_run,
)
from qeig_bloqs.numerics.prices import (
    ROTATION,
    D,
    Expr,
    Names,
    Price,
    bits,
    ln,
    most,
    n,
    reflection,
    sqrt,
)
from qeig_bloqs.numerics.symbolic import ceil


@attrs.frozen(kw_only=True)
class Finding:
    """How often one of those ways uses its parts.

    Attributes:
        uses: those of the encoding.
        calls: the preparations of the start, or their inverses.
        each_use, each_call, each_run: the gates that go with one. Their qubits are beside the
            encoding's. A run's phase gradient is left out.
    """

    uses: Expr
    calls: Expr
    runs: Expr
    each_use: Price
    each_call: Price
    each_run: Price = Price()


@attrs.frozen
class Aim:
    """An eigenvalue is wanted within `error`, but for the chance `delta`.

    Attributes:
        tested: the ancillas that a reflection about the encoding tests.
        suffix: ends each name, to keep it apart from those of a larger plan.
    """

    alpha: Expr
    error: Expr
    delta: Expr
    tested: Expr
    names: Names
    suffix: str = ""

    def define(self, name: str, value: Expr, meaning: str = "") -> Expr:
        return self.names.define(name + self.suffix, value, meaning)

    def tests(self, spare: int = 0) -> Expr:
        """A bracket is at most 2 long, and the error at most ½."""
        count = ln(1 / self.error) / ln(Rational(3, 2)) + 1 + spare
        return self.define("N", count, "the tests")


def counting_search(aim: Aim, rank: Expr) -> Finding:
    """An `EigenvalueSearch`.

    Its margin is at least 55/(256√(qD)). Test k has at most K(1 + k/14) points, since
    ln(3/2)/ln(36/δ) < 1/14, which makes the sum 3 + 6/14 of the last test's. The first has at least
    error/3 of δ. A point is followed by a reflection about at most 2n + 1 more qubits than a use.
    """
    points = aim.define("K", amplitude_points(55 / (256 * sqrt(rank * D)), aim.delta / 3))
    degree = 2 * aim.alpha * ln(33 * most(4 * rank, sqrt(D))) / aim.error
    tests, outer = aim.tests(), 2 * n + aim.tested + 1
    window = aim.define("M", bits(points * (1 + tests / 14)))
    width = aim.define("B", window_angle_bits(window, sqrt(aim.delta * aim.error / 12)))
    run = windowed_run(window, width, outer)
    return Finding(
        uses=Rational(24, 7) * points * degree,
        calls=tests * points * (1 + tests / 28),
        runs=tests,
        each_use=reflection(aim.tested) + ROTATION,
        each_call=reflection(outer) + WINDOW_POINT,
        each_run=attrs.evolve(run, rotations=2 * window + width, qubits=run.qubits + n + 1 + outer),
    )


def top_search(aim: Aim, overlap: Expr, sign_edge: Expr | None = None) -> Finding:
    """A `TopSearch`, or with a bound on that test's edge a `SignedSearch`.

    The last test's `Peak` has a degree of at most K = 32·ln(4/√δ)/(31·overlap) + 2, and test k's
    K(1 + 0.08k). That test's projector has the error min(4√f/3L, 1/32) for its share f and degree
    L, so its logarithm is at most J(1 + 0.051k) with J = ln(20K/√δ). The sum is below 3.91 of the
    last test's. The test of the sign has a tenth of δ, as the last test has of 0.3δ, and at most
    twice the α.
    """
    delta = aim.delta if sign_edge is None else Rational(3, 10) * aim.delta
    calls = aim.define("K", Rational(32, 31) * ln(4 / sqrt(delta)) / overlap + 2)
    widths = Rational(391, 100) / aim.error + (0 if sign_edge is None else 2 / sign_edge)
    tests, outer = aim.tests(int(sign_edge is not None)), reflection(2 * n + aim.tested + 1)
    return Finding(
        uses=2 * aim.alpha * calls * ln(20 * calls / sqrt(delta)) * widths,
        calls=tests * calls * (1 + tests / 25),
        runs=tests,
        each_use=reflection(aim.tested) + ROTATION,
        each_call=attrs.evolve(outer + ROTATION, qubits=outer.qubits + n + 2),
    )


def sampling(aim: Aim, overlap: Expr, uses_per_step: int) -> Finding:
    """An `EigenvalueSampling`, from the point of its grid that docs/theory/energies.md names.

    No schedule has more than N samples, and rounding its steps up adds one to each. A step has two
    points of the window and a reflection. Where it takes two uses, each has a control.
    """

    def samples(share: Expr) -> Expr:
        return ceil(ln(2 / aim.delta) / ln(1 / (1 - share * overlap**2)))

    runs = aim.define("N", samples(Rational(19, 20)), "the samples")
    enough = aim.define("J", samples(1 - Rational(47, 100) * aim.delta))
    beta = Rational(5, 8) * ln(4 * enough / aim.delta) + Rational(1, 8)
    reach = sqrt(beta**2 + sympy.pi**2)
    steps = aim.define("K", enough * reach * aim.alpha / aim.error + runs, "the steps of the walk")
    window = aim.define("M", bits(2 * steps))
    width = aim.define("B", bits(100 * sympy.pi * sqrt(window * runs / aim.delta)))
    run = windowed_run(window, width, aim.tested + 1)
    return Finding(
        uses=uses_per_step * steps,
        calls=runs,
        runs=runs,
        each_use=reflection(aim.tested + 2) + 2 * WINDOW_POINT,
        each_call=Price(),
        each_run=attrs.evolve(
            run, rotations=2 * window + width, qubits=run.qubits + aim.tested + 4
        ),
    )
