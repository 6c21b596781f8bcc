"""How often a plan uses each of its parts. Its short formulas are the sums of the products."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from qeig_bloqs.numerics.prices import RANGE, Expr, Names, Price, Range, delta, symbol

#: One use of whichever encoding the plan is given. Its qubits are all of them: the system, the
#: ancillas, the workspace, a control, and the phase gradient if it needs one.
ENCODING = Price(
    toffoli=symbol("C_A"),
    t_gates=symbol("G_A"),
    rotations=symbol("R_A"),
    matrix_queries=symbol("Q_A"),
    qubits=symbol("W_A"),
)
#: The same where the use has no control, as in a `Projector`.
UNCONTROLLED = attrs.evolve(ENCODING, toffoli=symbol("C_0"))
#: The ancillas that a reflection about that encoding tests.
ANCILLAS = symbol("m_A")


@attrs.frozen
class Use:
    """One part of a plan.

    Attributes:
        name: the symbol for how often it is used.
        times: a bound on that.
        meaning: what it counts, as in "the preparations of a vector".
        price: what one of them costs, with whatever goes with each.
        is_spelled_out: the matrix queries show its bound and not its name, to stand on their own.
    """

    name: str
    times: Expr
    meaning: str
    price: Price
    is_spelled_out: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(kw_only=True)
class Usage:
    """A plan in the symbols of `numerics.prices`, for a matrix of norm at most 1.

    D is the padded dimension of the matrix that the plan works on, and ε the error that it works
    to. Under `singular` those are the dilation's, which the composition accounts for.

    Attributes:
        uses: every gate is in one of them. The first is U, the uses of the encoding.
        qubits: a bound on the peak.
        encoding_error: at most the error η that the plan allows `ENCODING`.
        skew_error: the same for a block that is not exactly Hermitian, if that is less.
        rotation_error: at most the error that all synthesised rotations share.
        range: where the bounds are proved.
        condition: a further limit in words, as in "the plan samples the guess".
        inputs: the meanings of any symbols beyond the problem's, and their values in this plan.
    """

    uses: tuple[Use, ...]
    qubits: Expr
    names: Names
    encoding_error: Expr = None
    skew_error: Expr = None
    rotation_error: Expr = delta / 50
    range: Range = RANGE
    condition: str = ""
    inputs: Mapping[Expr, tuple[str, Expr]] = attrs.field(factory=dict)
