"""The budget for rounded weights that break the symmetry on which a guess's sector rests.

The manual's page on sectors has the proof.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import attrs

from qeig_bloqs.algorithms.plan import Plan
from qeig_bloqs.algorithms.tomography.encodings import Request
from qeig_bloqs.algorithms.usage import Usage
from qeig_bloqs.costs.logical import count
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.matrices.problem import operator_of
from qeig_bloqs.numerics.prices import symbol
from qeig_bloqs.numerics.symbolic import Real, is_symbolic, maximum, minimum, named

_SHARED, _OWN = "rotation synthesis", "symmetry"


def needs_budget(problem: Problem, task: str, uses_gap: bool) -> bool:
    """Whether the plan's own proof fails if rounding joins the sector to the rest."""
    if (sector := problem.sector) is None:
        return False
    if sector.passed and (task == "vectors" or problem.guess.index is None):
        which = "the noisy vectors of this task" if task == "vectors" else "its rounded amplitudes"
        remedy = "use --task state or eigenvalue" if task == "vectors" else "give a basis state"
        raise InputError(
            f"the guess is orthogonal to a level further out, by a symmetry that {which} would "
            f"break; {remedy}, or check the order of its qubits and --which"
        )
    return sector.is_fragile and (uses_gap or not sector.is_outermost)


def _slack(problem: Problem) -> float:
    """A lower bound on 1 − ‖H‖/α. Words that anticommute add up in quadrature."""
    operator = operator_of(problem)
    assert operator is not None and operator.terms is not None
    if problem.has_data:
        return max(1 - problem.scale / operator.alpha - 1e-9, 0)
    pairs = zip(map(abs, operator.terms.coefficients), operator.terms.words, strict=True)
    terms = sorted(pairs, reverse=True)
    first, word = next((weight, word) for weight, word in terms if word.strip("I"))
    second = next((weight for weight, other in terms if _anticommute(word, other)), 0.0)
    return max(first + second - math.hypot(first, second), 0) / operator.alpha


def _anticommute(left: str, right: str) -> bool:
    return sum("I" != a != b != "I" for a, b in zip(left, right, strict=True)) % 2 == 1


def kept_in_sector(request: Request, make: Callable[[Request], Plan]) -> Plan:
    """The plan for a request so fine that its circuits are near those with exact weights."""
    plan, error = make(request), request.error
    share = plan.rotation_error / 2
    allowed: Real = 0
    # A finer encoding leaves the uses as they are or lowers them, so one round is the rule.
    while allowed == 0 or not _is_within(count(plan.bloq).encoding_uses, allowed):
        allowed = count(plan.bloq).encoding_uses
        each = share / allowed
        relative = each * maximum(each / 4, math.sqrt(_slack(request.problem)) / 3)
        error = named("eta_S", minimum(error, plan.alpha * relative))
        plan = make(attrs.evolve(request, error=error))
    return attrs.evolve(
        plan,
        accuracy=_split(plan.accuracy),
        failure=_split(plan.failure),
        usage=plan.usage and functools.partial(_usage, plan.usage, error),
    )


def _is_within(uses: Real, allowed: Real) -> bool:
    return is_symbolic(uses, allowed) or bool(uses <= allowed)


def _split(shares: dict[str, Real]) -> dict[str, Real]:
    if _SHARED not in shares:
        return shares
    return shares | dict.fromkeys((_SHARED, _OWN), shares[_SHARED] / 2)


def _usage(plain: Callable[[], Usage], error: Real) -> Usage:
    usage, name = plain(), symbol("eta_S")
    meaning = "the encoding's error over the norm, at which it keeps the guess's sector"
    return attrs.evolve(
        usage,
        encoding_error=name,
        skew_error=None,
        rotation_error=usage.rotation_error / 2,
        inputs={**usage.inputs, name: (meaning, error)},
    )
