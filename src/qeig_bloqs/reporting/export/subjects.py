"""The bloq that a name on the command line stands for."""

from __future__ import annotations

import difflib

import attrs
from qualtran import Bloq

from qeig_bloqs.algorithms.tomography.encodings import Request, candidates
from qeig_bloqs.bloqs.core.data import Data, with_fields
from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.catalog import ENTRIES
from qeig_bloqs.catalog.entry import LARGE, SYMBOLS, Entry
from qeig_bloqs.choices import ENCODINGS, METHODS
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.numerics.symbolic import Definitions, naming
from qeig_bloqs.reporting.formulas.symbols import sizes_of

_ENTRIES = {entry.name: entry for entry in ENTRIES}
_MATRIX_ENCODINGS = {f"{name}_encoding": name for name in ENCODINGS if name != "auto"}


def _find(name: str) -> tuple[Entry, str | None]:
    stem, _, size = name.rpartition("_")
    if stem in _ENTRIES and size in ("small", "large", "symbolic"):
        return _ENTRIES[stem], size
    if name not in _ENTRIES:
        close = difflib.get_close_matches(name, [*METHODS, *_ENTRIES], 3, 0.5) or METHODS
        raise InputError(f"unknown name {name!r}; try {', '.join(close)}, or see qeig formulas")
    return _ENTRIES[name], None


def _encoding_of(problem: Problem, name: str, memory: Memory) -> Bloq:
    if name not in _MATRIX_ENCODINGS or not problem.has_data:
        raise InputError(
            f"a circuit needs data: give {name} alone for its small example, "
            f"or a matrix file with one of {', '.join(_MATRIX_ENCODINGS)}"
        )
    _, encoding = candidates(_MATRIX_ENCODINGS[name], Request(problem, problem.eps, memory))[0]
    return with_fields(encoding, matrix=Data.of(problem.dense()))


def catalog_bloq(
    name: str,
    problem: Problem | None,
    memory: str | None,
    entry_toffolis: int | None,
    *,
    as_circuit: bool,
) -> tuple[Bloq, Definitions]:
    """An example of the catalog, and the names that a symbolic one uses.

    Without a suffix such as `_large`, it has the problem's sizes if there is a problem. Otherwise
    it is the small example for a circuit, and the symbolic one for costs.
    """
    entry, size = _find(name)
    if problem is not None:
        if size is not None:
            raise InputError(f"{name} has its own sizes; for this problem's, use {entry.name}")
        if as_circuit:
            model = Memory(memory or "qrom", entry_toffolis=entry_toffolis)
            return _encoding_of(problem, name, model), Definitions()
        model = Memory(memory or "qram", entry_toffolis=entry_toffolis)
        return entry.sized(sizes_of(problem, LARGE, model)), Definitions()
    if size == "small" or (size is None and as_circuit):
        fields = {"memory": Memory(memory, entry_toffolis=entry_toffolis)} if memory else {}
        return with_fields(entry.small(), **fields), Definitions()
    sizes = LARGE if size == "large" else SYMBOLS
    price = sizes.entry_toffolis if entry_toffolis is None else entry_toffolis
    with naming() as definitions:
        bloq = entry.sized(attrs.evolve(sizes, model=memory or "qram", entry_toffolis=price))
    return bloq, definitions
