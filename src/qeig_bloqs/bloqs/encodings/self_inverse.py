"""Which of Qualtran's block-encodings are their own inverses. Qualtran itself does not say."""

from __future__ import annotations

from qualtran import Bloq
from qualtran.bloqs.block_encoding import (
    LCUBlockEncoding,
    LinearCombination,
    SelectBlockEncoding,
    Unitary,
)
from qualtran.bloqs.multiplexers.apply_lth_bloq import ApplyLthBloq
from qualtran.bloqs.multiplexers.black_box_select import BlackBoxSelect
from qualtran.bloqs.multiplexers.select_pauli_lcu import SelectPauliLCU

from qeig_bloqs.bloqs.core.base import CircuitBloq

#: Qualtran's models of circuits that their papers build as reflections, for a qubitized walk:
#: Babbush et al. (arXiv:1805.03662), Lee et al. (arXiv:2011.03494) and Su et al.
#: (arXiv:2105.12767). They go by name, since importing Qualtran's chemistry takes seconds.
_PUBLISHED = {
    "SelectHubbard",
    "SelectSparse",
    "SelectTHC",
    "SelectFirstQuantization",
    "SingleFactorizationBlockEncoding",
    "DoubleFactorizationBlockEncoding",
}


def is_reflection(bloq: Bloq) -> bool:
    """Whether U² = I is known. PREPARE†·SELECT·PREPARE is a reflection if each selected term is."""
    if isinstance(bloq, CircuitBloq):
        return bloq.is_self_inverse
    if isinstance(bloq, SelectBlockEncoding | LCUBlockEncoding | BlackBoxSelect):
        return is_reflection(bloq.select)
    if isinstance(bloq, SelectPauliLCU):
        return all(term.coefficient in (1, -1) for term in bloq.select_unitaries)
    if isinstance(bloq, ApplyLthBloq):
        return all(map(is_reflection, bloq.ops.flat))
    if isinstance(bloq, LinearCombination):  # Its weights are real.
        return all(map(is_reflection, bloq._block_encodings))
    if isinstance(bloq, Unitary):
        return is_reflection(bloq.U)
    kind = type(bloq)
    is_published = kind.__module__.startswith("qualtran.") and kind.__name__ in _PUBLISHED
    return is_published or bloq.adjoint() == bloq
