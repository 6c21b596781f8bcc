"""Examples of the whole algorithms. Their short formulas are those of their plans."""

from __future__ import annotations

from typing import Any

from qualtran import Bloq

from qeig_bloqs.algorithms import GaussianPowerMethod, TopEigenstate, TopEigenvectors
from qeig_bloqs.algorithms.estimates import estimate
from qeig_bloqs.algorithms.gaussian import plan as gaussian
from qeig_bloqs.algorithms.tomography import plan as tomography
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Algorithm, Entry, Sizes
from qeig_bloqs.matrices import Problem


def _small_algorithm(**options: Any) -> Bloq:
    return estimate(
        Problem.from_matrix(parts.SPIKED, eps=0.2), memory="qrom", **options
    ).bloq_with_data()


def _problem(s: Sizes, q: Any = 1) -> Problem:
    return Problem(s.d, s.gap, s.eps, s.delta, q)


ENTRIES = [
    Entry(
        "gaussian_power_method",
        GaussianPowerMethod,
        lambda: _small_algorithm(method="gaussian"),
        lambda s: gaussian.plan(_problem(s), "tuned", s.memory).bloq,
        "Algorithm 2",
        r"\tilde O(d^{7/4}/(\gamma^2\epsilon))",
        plan=Algorithm("gaussian"),
    ),
    Entry(
        "top_eigenvectors",
        TopEigenvectors,
        _small_algorithm,
        lambda s: tomography.plan(_problem(s, s.q), "tuned", s.memory, encoding="entrywise").bloq,
        "Corollary 4.11",
        r"\tilde O((q\,d\sqrt{s}/(\gamma\epsilon))^{1+o(1)})",
        plan=Algorithm("tomography", "entrywise", several=True),
    ),
    Entry(
        "top_eigenstate",
        TopEigenstate,
        lambda: _small_algorithm(task="state"),
        lambda s: (
            tomography.plan(_problem(s), "tuned", s.memory, task="state", encoding="entrywise").bloq
        ),
        "Corollary 4.12",
        r"\tilde O((\sqrt{ds}/\gamma)^{1+o(1)})",
        plan=Algorithm("tomography", "entrywise", "state"),
    ),
]
