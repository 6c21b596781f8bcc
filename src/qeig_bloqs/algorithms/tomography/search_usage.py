"""How often the `tuned` plans of the tasks `eigenvalue` and `state` use their parts."""

from __future__ import annotations

import attrs
from sympy import Rational

from qeig_bloqs.algorithms.alternatives import foremost
from qeig_bloqs.algorithms.tomography.bloq import TopEigenstate
from qeig_bloqs.algorithms.tomography.searches import guess_is_basis_state, shift
from qeig_bloqs.algorithms.usage import ANCILLAS, ENCODING, UNCONTROLLED, Usage, Use
from qeig_bloqs.bloqs.core.procedure import Procedure
from qeig_bloqs.bloqs.estimation import search_prices
from qeig_bloqs.bloqs.estimation.guided import EigenvalueSampling
from qeig_bloqs.bloqs.estimation.search_prices import Aim, Finding
from qeig_bloqs.bloqs.estimation.top_search import SignedSearch, TopSearch
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.prices import angle_bits, tree
from qeig_bloqs.bloqs.transforms.amplification import FixedPointAmplification
from qeig_bloqs.bloqs.transforms.prices import fixed_point_degree, projector_degree
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.limits import MIN_TOLERANCE
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics import prices
from qeig_bloqs.numerics.prices import (
    RANGE,
    ROTATION,
    D,
    Expr,
    Names,
    Price,
    Range,
    a,
    alpha,
    delta,
    eps,
    gamma,
    gradient,
    ln,
    most,
    n,
    p,
    reflection,
    sqrt,
    symbol,
)
from qeig_bloqs.numerics.symbolic import minimum

_GUESS_PRICE = symbol("G")

#: `least_overlap` is at least this.
_LEAST_OVERLAP = Rational(98, 100) * a

#: The finest precision on a matrix, at which its encodings' prices still hold.
_FINEST = 1e-9


@attrs.frozen
class SearchUsage:
    """The usage of either task, and the part of any plan's usage that finds an eigenvalue."""

    problem: Problem
    memory: Memory
    names: Names = attrs.field(factory=Names)

    @property
    def _can_be_small(self) -> bool:
        """Whether a mere bound on the norm lets α be below 1."""
        return not self.problem.exact_norm and operator_of(self.problem) is None

    @property
    def working_alpha(self) -> Expr:
        """That of the shifted encoding, and at least 1."""
        return (most(alpha, 1) if self._can_be_small else alpha) + shift(self.problem)

    @property
    def inputs(self) -> dict[Expr, tuple[str, Expr]]:
        """Those of a `Usage` that prepares the guess."""
        price = self.problem.guess_toffolis
        return {} if price is None else {_GUESS_PRICE: ("the Toffolis of the guess", price)}

    def _condition(self, way: Procedure | None, last: TopEigenstate | None = None) -> str:
        """A guess gives the plan choices, which it makes by one cost. The others need not agree."""
        if self.problem.overlap is None:
            return ""
        if way is None:
            start = "starts from"
        else:
            start = "samples" if isinstance(foremost(way), EigenvalueSampling) else "searches from"
        words = f"the plan {start} the guess"
        if last is None:
            return words
        if last.attempts is None:
            return f"{words} and amplifies until it needs no flag"
        if isinstance(last.preparation, FixedPointAmplification):
            return f"{words}, amplifies and measures the flag"
        return f"{words} and tries again until it succeeds"

    @property
    def _guess(self) -> Price:
        """A KP-tree is within a/2000."""
        problem = self.problem
        if problem.guess_toffolis is not None:
            return Price(toffoli=_GUESS_PRICE)
        if problem.overlap is None or guess_is_basis_state(problem):
            return Price()
        width = angle_bits(D, a / 2000, extra_angles=int(problem.is_complex))
        width = self.names.define("B_g", width, "the bits of the guess's angles")
        return tree(D, width, self.memory, is_complex=problem.is_complex)

    def finding(
        self,
        way: Procedure,
        error: Expr,
        failure: Expr,
        *,
        overlap: Expr = _LEAST_OVERLAP,
        sign_edge: Expr | None = None,
        suffix: str = "_s",
    ) -> Finding:
        """The bounds of a procedure from `Searches`, with the guess's price in each call."""
        way, extra = foremost(way), shift(self.problem)
        if isinstance(way, EigenvalueSampling):
            aim = Aim(self.working_alpha - extra, error, failure, ANCILLAS, self.names, suffix)
            found = search_prices.sampling(aim, overlap, 1 if way.encoding.is_self_inverse else 2)
        else:
            is_signed = isinstance(way, SignedSearch)
            tested = ANCILLAS + (extra or int(is_signed))
            aim = Aim(self.working_alpha, error, failure, tested, self.names, suffix)
            overlap = 1 / sqrt(D) if self.problem.overlap is None else overlap
            if is_signed or isinstance(way, TopSearch):
                found = search_prices.top_search(aim, overlap, sign_edge if is_signed else None)
            else:
                found = search_prices.counting_search(aim, prices.q)
        call, guess = found.each_call, self._guess
        return attrs.evolve(
            found, each_call=attrs.evolve(call + guess, qubits=call.qubits + guess.qubits)
        )

    @staticmethod
    def _use(*, is_shifted: bool, is_walked: bool) -> Price:
        """A shift adds a comparison of n bits, three Ands for controls, and two rotations."""
        if not is_shifted:
            return ENCODING if is_walked else UNCONTROLLED
        price = ENCODING + Price(toffoli=n + 3, rotations=2)
        return attrs.evolve(price, qubits=ENCODING.qubits + 2 * n + 3)

    def _range(self, *used: Expr) -> Range:
        limits = {**RANGE, a: (MIN_TOLERANCE, 1), p: (_FINEST, 1 / 4)}
        limits[prices.q] = (2, RANGE[prices.q][1])  # The first eigenvalue has another search.
        if operator_of(self.problem) is not None:
            limits |= {prices.d: (2, 2**200), gamma: (MIN_TOLERANCE, 1), p: (MIN_TOLERANCE, 1 / 4)}
        guided = () if self.problem.overlap is None else (a,)
        ranked = () if self.problem.q == 1 else (prices.q,)
        needed = {x: limits[x] for x in (prices.d, delta, *used, *guided, *ranked)}
        # An encoding's price needs an error below its α, which a gap would imply.
        return needed | ({p / alpha: (0, 1)} if self._can_be_small and p in used else {})

    def _usage(self, found: Finding, use: Price, condition: str, **fields: Expr) -> Usage:
        """A run's gradient is the window's, which it has counted, the encoding's or the guess's."""
        run = found.each_run + gradient(ENCODING.qubits + self._guess.qubits)
        beside = most(found.each_use.qubits, found.each_call.qubits + found.each_run.qubits)
        uses = [Use("U", found.uses, "the uses of the encoding", use + found.each_use)]
        if found.calls == found.runs:
            uses.append(Use("P", found.runs, "the runs", run + found.each_call))
        else:
            uses.append(Use("P", found.calls, "the preparations of the start", found.each_call))
            uses.append(Use("Z", found.runs, "the runs", run))
        return Usage(
            uses=tuple(uses),
            qubits=use.qubits + beside,
            names=self.names,
            condition=condition,
            inputs=self.inputs,
            **fields,
        )

    def eigenvalue(self, way: Procedure, has_precision: bool, blur: Expr) -> Usage:
        """With a guess, `blur` bounds the plan's ρ, or is None where it uses the gap.

        Rounding then takes 2ρ of the precision. It and a KP-tree take t ≤ (ρ + 1/200)·a, and
        a·t² + t, of the overlap. Otherwise it takes a tenth of the precision at most.
        """
        guided, precision = self.problem.overlap is not None, p if has_precision else gamma / 100
        error, overlap = Rational(9, 10) * precision, _LEAST_OVERLAP
        if blur is not None:
            turn = blur + Rational(int(self._guess.qubits != 0), 200)
            error, overlap = (1 - 2 * blur) * precision, (1 - turn - turn**2) * a
        if has_precision:
            rounding = p * a / 512 if guided else p / 16
        else:
            rounding = gamma * (a if guided else 1) / 1000
        first = foremost(way)
        found = self.finding(
            way,
            Rational(999, 1000) * error,
            (Rational(97, 100) if guided else Rational(9, 10)) * delta,
            overlap=overlap,
            sign_edge=p if has_precision else gamma / 5,
            suffix="",
        )
        is_walked = isinstance(first, EigenvalueSampling)
        is_shifted = isinstance(first, SignedSearch) or bool(shift(self.problem))
        return self._usage(
            found,
            self._use(is_shifted=is_shifted and not is_walked, is_walked=is_walked),
            self._condition(way),
            encoding_error=rounding,
            rotation_error=delta / (200 if guided else 50),
            range=self._range(p if has_precision else gamma),
        )

    def _last_stage(self, bloq: TopEigenstate, band: Expr, flag: Expr) -> tuple[Finding, Expr]:
        """The preparation of the state, and the least chance that its flag shows success.

        With no flag, the projector leaks at most 1/40. With one, its error is 1/64 or at least
        1.7εa/(1 + 0.17).
        """
        overlap = 1 / sqrt(D) if self.problem.overlap is None else _LEAST_OVERLAP
        norm, runs, chance = Rational(63, 64) * overlap, 1, Rational(9, 10)
        error = 1 / most(64, 1 / (Rational(29, 20) * eps * overlap))
        if bloq.attempts is None:
            error, chance = eps * overlap / 4, 1
            calls = fixed_point_degree(Rational(39, 40) * overlap, eps / 2)
        elif isinstance(bloq.preparation, FixedPointAmplification):
            calls = fixed_point_degree(norm, sqrt(flag))
        else:
            calls, chance = ln(1 / flag) / ln(1 / (1 - norm**2)) + 1, norm**2
            runs = calls = self.names.define("K", calls, "the attempts")
        calls = self.names.define("K", calls, "the projectors")
        tested = ANCILLAS + shift(self.problem)
        outer, guess = reflection(2 * n + tested + 1), self._guess
        return Finding(
            uses=calls * projector_degree(self.working_alpha, band, error),
            calls=calls,
            runs=runs,
            each_use=reflection(tested) + ROTATION,
            each_call=attrs.evolve(
                outer + ROTATION + guess, qubits=outer.qubits + guess.qubits + n + 2
            ),
        ), chance

    def state(self, bloq: Procedure, threshold_given: bool) -> Usage:
        """The band is the gap, less twice the threshold's slack and four times the rounding."""
        first, guided = foremost(bloq), self.problem.overlap is not None
        way = first.thresholding.search
        band = gamma * Rational(871 if threshold_given else 996 if way is None else 496, 1000)
        flag = delta * Rational(89 if way is None else 39, 100)
        found, chance = self._last_stage(first, band, flag)
        is_walked = isinstance(foremost(way), EigenvalueSampling)
        if way is not None:
            failure = delta * Rational(50 if guided else 89, 100)
            search = self.finding(way, Rational(248, 1000) * gamma, failure)
            found = Finding(
                uses=search.uses + found.uses,
                calls=search.calls + found.calls,
                runs=search.runs + found.runs,
                each_use=search.each_use + ROTATION if is_walked else found.each_use,
                each_call=found.each_call,
                each_run=search.each_run,
            )
        return self._usage(
            found,
            self._use(is_shifted=bool(shift(self.problem)), is_walked=is_walked),
            self._condition(way, first),
            encoding_error=gamma * minimum(eps / 20, (a if guided else 1) / Rational(1000)),
            rotation_error=minimum(delta / 50, Rational(6, 100) * chance * eps),
            range=self._range(gamma, eps),
        )
