"""The fields of a `Problem`, measured from a table, a Pauli sum or a block-encoding."""

from __future__ import annotations

import os
from typing import Any

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import operators, promises
from qeig_bloqs.matrices.data import MatrixData
from qeig_bloqs.matrices.guess import as_guess, fitted
from qeig_bloqs.matrices.idle import active_part
from qeig_bloqs.matrices.levels import guided
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.matrices.options import ReadOptions
from qeig_bloqs.matrices.parameters import as_integer, as_real, is_symbolic
from qeig_bloqs.matrices.paulis import PauliTerms
from qeig_bloqs.matrices.sources import as_labelled_matrix

#: Keyword arguments of the constructor.
Fields = dict[str, Any]


def requested(
    eps: Any, delta: Any, q: Any, which: str, exact_norm: bool, guess: Any, overlap: Any, price: Any
) -> Fields:
    """Those that say what is asked, checked before anything is measured."""
    if is_symbolic(q := as_integer("q", q)):
        raise InputError("the gap of a matrix cannot be measured at a symbolic q; give a number")
    promises.check_request(1.0, as_real("eps", eps), as_real("delta", delta), q, which)
    start = {"guess": as_guess(guess), "overlap": overlap, "guess_toffolis": price}
    return {"eps": eps, "delta": delta, "q": q, "which": which, "exact_norm": exact_norm, **start}


def measurements(data: MatrixData, q: int) -> Fields:
    return {"gap": data.spectrum.gap(q), "sparsity": data.sparsity, "max_entry": data.max_entry}


def of_table(
    table: object, options: ReadOptions, covariance: bool, stated: Fields, request: Fields
) -> Fields:
    """What is None in `stated` is measured."""
    source, q, which = as_labelled_matrix(table, options), request["q"], request["which"]
    try:
        data = MatrixData.measure(source, q, which, covariance)
        if which in ("magnitude", "singular") or len(data.spectrum.values) <= q:
            data.spectrum.require_gap(q, data.d)
    except InputError as error:
        if not isinstance(table, str | os.PathLike):
            raise
        # The fault may lie in how the file was taken.
        raise type(error)(f"{error} (read {source.reading})") from None
    measured = {name: x for name, x in measurements(data, q).items() if stated[name] is None}
    held = {"d": data.d, "is_complex": data.matrix.dtype.kind == "c", "data": data}
    return request | stated | measured | held | {"unstated": tuple(measured)}


def of_paulis(terms: PauliTerms, reading: str, gap: Any, request: Fields) -> Fields:
    q, guess, level = request["q"], request["guess"], None
    operator, data = operators.of_paulis(terms, reading, q, request["which"], gap is not None)
    if guess is not None and operator.idle:
        guess = active_part(guess, operator.idle, operator.qubits)
    if guess is not None and data is not None and q == 1:
        guess = fitted(guess, data.d, None)
        guess.require_fit(data.d)
        operator, data, level = guided(guess, operator, data)
    return of_operator(operator, data, gap, request | {"guess": guess, "level": level})


def of_operator(operator: Operator, data: MatrixData | None, gap: Any, request: Fields) -> Fields:
    """A stated gap is in the operator's own units."""
    seen = data if request.get("level") is None else request["level"].data
    return request | {
        "d": 2**operator.qubits,
        "gap": operators.scaled_gap(gap, operator, seen, request["q"], request["which"]),
        "is_complex": operator.is_complex,
        "exact_norm": request["exact_norm"] and data is not None,
        "operator": operator,
        "data": data,
        "unstated": ("gap",) if gap is None else (),
    }
