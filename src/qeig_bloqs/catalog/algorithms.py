"""Examples of tomography and of the whole algorithms."""

from __future__ import annotations

from typing import Any

from qualtran import Bloq

from qeig_bloqs.algorithms import GaussianPowerMethod, TopEigenstate, TopEigenvectors
from qeig_bloqs.algorithms.estimates import estimate
from qeig_bloqs.algorithms.gaussian import plan as gaussian
from qeig_bloqs.algorithms.tomography import plan as tomography
from qeig_bloqs.bloqs.core.layers import FlipZero
from qeig_bloqs.bloqs.encodings import ReflectionProjector
from qeig_bloqs.bloqs.tomography import (
    ConditionalSample,
    MagnitudeTomography,
    PaperProjectorTomography,
    ProjectorTomography,
    RefinedTomography,
    UnbiasedTomography,
)
from qeig_bloqs.catalog import parts
from qeig_bloqs.catalog.entry import Algorithm, Entry, Sizes
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import ceil_log2


def _small_algorithm(**options: Any) -> Bloq:
    return estimate(
        Problem.from_matrix(parts.SPIKED, eps=0.2), memory="qrom", **options
    ).bloq_with_data()


def _problem(s: Sizes, q: Any = 1) -> Problem:
    return Problem(s.d, s.gap, s.eps, s.delta, q)


def _unbiased(s: Sizes) -> UnbiasedTomography:
    samples = UnbiasedTomography.paper_samples(s.d, s.eps, s.delta, 1 / 4, s.d)
    return UnbiasedTomography(parts.vector(s), samples, parts.short_vector(s))


ENTRIES = [
    Entry(
        "conditional_sample",
        ConditionalSample,
        lambda: ConditionalSample(parts.small_short_vector(), parts.small_vector(), imaginary=True),
        lambda s: ConditionalSample(parts.short_vector(s), parts.vector(s)),
        "Lemma 3.2",
    ),
    Entry(
        "magnitude_tomography",
        MagnitudeTomography,
        lambda: MagnitudeTomography.for_error(parts.small_vector(), 0.1, 0.1),
        lambda s: MagnitudeTomography.for_error(parts.vector(s), s.eps, s.delta),
        "Corollary 3.1",
        r"\ln(2d/\delta)/\epsilon^2 \text{ copies}",
    ),
    Entry(
        "unbiased_tomography",
        UnbiasedTomography,
        lambda: UnbiasedTomography(parts.small_short_vector(), 1000, parts.small_vector()),
        _unbiased,
        "Theorem 3.3",
        r"\tilde O(d/\epsilon^2) \text{ copies}",
    ),
    Entry(
        "refined_tomography",
        RefinedTomography,
        lambda: RefinedTomography(parts.small_vector(), 2, 0.1, 0.1, False, "qrom"),
        lambda s: RefinedTomography(parts.vector(s), s.d, s.eps, s.delta, False, s.memory),
        "Corollary 3.4",
        r"\tilde O(d/\epsilon) \text{ uses}",
    ),
    Entry(
        "projector_tomography",
        ProjectorTomography,
        lambda: ProjectorTomography.from_reflection(FlipZero(1), 2, 1, 0.2, 0.1, is_complex=False),
        lambda s: ProjectorTomography.from_reflection(
            FlipZero(ceil_log2(s.d)), s.d, s.q, s.eps, s.delta, is_complex=False, memory=s.memory
        ),
        "Theorem 4.6",
        r"\tilde O(dq/\epsilon) \text{ uses}",
    ),
    Entry(
        "paper_projector_tomography",
        PaperProjectorTomography,
        lambda: PaperProjectorTomography(ReflectionProjector(FlipZero(1)), 2, 1, 0.2, 0.1, False),
        lambda s: PaperProjectorTomography(
            ReflectionProjector(FlipZero(ceil_log2(s.d))), s.d, s.q, s.eps, s.delta, False, s.memory
        ),
        "Algorithm 3",
        r"\tilde O(dq/\epsilon) \text{ uses}",
    ),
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
