"""Procedures made of many runs of the quantum computer."""

from __future__ import annotations

import abc

import attrs
from qualtran import Bloq

from qeig_bloqs.bloqs.core.base import Measuring
from qeig_bloqs.bloqs.core.circuit import Circuit
from qeig_bloqs.bloqs.core.data import with_fields
from qeig_bloqs.bloqs.core.gates import DEFAULT_ROTATION_EPS
from qeig_bloqs.bloqs.core.gradient import Shot
from qeig_bloqs.bloqs.core.layers import Repeat
from qeig_bloqs.numerics.symbolic import Int, Real


@attrs.frozen(cache_hash=True)
class Procedure(Measuring):
    """A bloq with no registers, whose steps are `Shot`s or other procedures.

    Its inputs and results are classical. A driver executes the same steps on a backend.
    """

    rotation_eps: Real = attrs.field(default=DEFAULT_ROTATION_EPS, kw_only=True)

    def shot(self, body: Bloq) -> Shot:
        """One run of `body`, with its rotations at this procedure's precision."""
        return with_fields(Shot(body), rotation_eps=self.rotation_eps)

    @abc.abstractmethod
    def build(self, c: Circuit) -> None: ...


@attrs.frozen(cache_hash=True)
class Independent(Repeat):
    """Repetitions of which none needs another's outcome, so several machines can share them."""


def independently(c: Circuit, bloq: Bloq, times: Int) -> None:
    c.add(bloq if times == 1 else Independent(bloq, times))


def stages(bloq: Bloq) -> list[tuple[int, int, Shot]]:
    """The runs of a concrete procedure as (rounds in sequence, independent runs per round, run)."""
    if isinstance(bloq, Shot):
        return [(1, 1, bloq)]
    if isinstance(bloq, Independent):
        return [(rounds, runs * bloq.times, shot) for rounds, runs, shot in stages(bloq.bloq)]
    return [
        (rounds * times, runs, shot)
        for callee, times in bloq.bloq_counts().items()
        for rounds, runs, shot in stages(callee)
    ]
