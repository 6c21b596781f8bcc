"""The problem of a block-encoding that the command line gives by its price."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from qeig_bloqs.errors import InputError

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem


def check(box: Mapping[str, Any], stated: Mapping[str, Any], has_file: bool) -> None:
    """`box` has the options of `options.BLACK_BOX` that were given, and `stated` of `PROBLEM`."""
    prices = box.keys() & {"encoding_toffolis", "step_toffolis"}
    if "alpha" not in box or not prices:
        raise InputError(
            "a black box needs both --alpha and a price: --encoding-toffolis or --step-toffolis"
        )
    if len(prices) > 1:
        raise InputError("a step includes a use; give --step-toffolis or --encoding-toffolis")
    if has_file or "d" not in stated:
        raise InputError("a black box has a size and no file; give --d, as in --d 2^108")
    if "sparsity" in stated or "max_entry" in stated:
        raise InputError("a black box has no entries; leave out --sparsity and --max-entry")


def problem(box: Mapping[str, Any], d: int, **stated: Any) -> "Problem":
    from qeig_bloqs.bloqs.encodings import BlackBoxEncoding
    from qeig_bloqs.matrices import Problem

    qubits = d.bit_length() - 1
    if d != 2**qubits or d < 2:
        raise InputError("an encoding acts on whole qubits; give --d as a power of two")
    ancillas = box.get("encoding_ancillas", 1)
    if "step_toffolis" in box:
        encoding = BlackBoxEncoding.from_walk(qubits, box["alpha"], box["step_toffolis"], ancillas)
    else:
        sizes = qubits, box["alpha"], box["encoding_toffolis"], ancillas
        encoding = BlackBoxEncoding(*sizes, is_self_inverse=box.get("self_inverse", False))
    return Problem.from_encoding(encoding, **stated)
