"""A small, a large data-free and a symbolic example of every public bloq."""

from __future__ import annotations

import functools
from typing import Any

from qualtran import Bloq, BloqExample
from qualtran.bloqs.basic_gates import GlobalPhase
from qualtran.resource_counting.generalizers import (
    generalize_cvs,
    ignore_alloc_free,
    ignore_split_join,
)

from qeig_bloqs.bloqs.core.data import without_data
from qeig_bloqs.catalog import (
    access,
    algorithms,
    encodings,
    estimation,
    operators,
    searches,
    span,
    tomography,
    transforms,
)
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry

__all__ = ["examples"]

ENTRIES: list[Entry] = [
    *access.ENTRIES,
    *encodings.ENTRIES,
    *span.ENTRIES,
    *operators.ENTRIES,
    *transforms.ENTRIES,
    *estimation.ENTRIES,
    *searches.ENTRIES,
    *tomography.ENTRIES,
    *algorithms.ENTRIES,
]


def _ignore_global_phase(bloq: Bloq) -> Bloq | None:
    return None if isinstance(bloq, GlobalPhase) else bloq


def examples() -> list[BloqExample[Any]]:
    """The examples, named `…_small`, `…_large` and `…_symbolic`."""
    generalizers = (
        ignore_split_join,
        ignore_alloc_free,
        generalize_cvs,
        without_data,
        _ignore_global_phase,
    )
    return [
        BloqExample(
            make, f"{entry.name}_{size}", entry.bloq_class, generalizers, entry.bloq_class.__doc__
        )
        for entry in ENTRIES
        for size, make in (
            ("small", entry.small),
            ("large", functools.partial(entry.sized, LARGE)),
            ("symbolic", functools.partial(entry.sized, SYMBOLS)),
        )
    ]
