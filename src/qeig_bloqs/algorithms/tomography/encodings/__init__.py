"""The ways to encode a problem's matrix, each an `EncodingKind` that the library asks.

To add one, write the module of its name here, with its `KIND`, and list the name in
`choices.ENCODINGS`, which the command line reads without importing any circuit.
"""

from __future__ import annotations

import importlib

from qeig_bloqs.algorithms.tomography.encodings.kind import EncodingKind
from qeig_bloqs.algorithms.tomography.encodings.own import BlackBox, Own
from qeig_bloqs.algorithms.tomography.encodings.request import Request
from qeig_bloqs.bloqs.core.encoding import Encoding
from qeig_bloqs.bloqs.encodings.black_box import BlackBoxEncoding
from qeig_bloqs.choices import ENCODINGS, require_choice
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.operators import Operator
from qeig_bloqs.matrices.problem import operator_of

_NAMED = [importlib.import_module(f"{__name__}.{n}").KIND for n in ENCODINGS if n != "auto"]

#: Every value of a tomography estimate's `encoding`. Among equals, `auto` takes the first.
KINDS: dict[str, EncodingKind] = {kind.name: kind for kind in (*_NAMED, Own(), BlackBox())}


def kind_of(name: str) -> EncodingKind:
    require_choice("encoding", name, list(KINDS))
    return KINDS[name]


def _brought_by(operator: Operator) -> EncodingKind:
    if operator.terms is not None:
        return KINDS["pauli"]
    return KINDS["black-box" if isinstance(operator.source, BlackBoxEncoding) else "given"]


def candidates(name: str, request: Request) -> list[tuple[EncodingKind, Encoding]]:
    """The encodings that this name may stand for, for the plan to choose the cheapest."""
    if request.bands is not None and (name == "auto" or "bands" not in kind_of(name).options):
        raise InputError("a number of bands goes with --encoding banded")
    if (operator := operator_of(request.problem)) is not None:
        own = _brought_by(operator).name
        if name not in ("auto", own):
            raise InputError(f"this problem's encoding is {own}, not {name}; leave out --encoding")
        name = own
    if name == "auto":
        return [(kind, found) for kind in KINDS.values() for found in kind.for_auto(request)]
    kind = kind_of(name)
    return [(kind, found) for found in kind.build(request)]
