"""What a figure writes on a box."""

from __future__ import annotations

import attrs


@attrs.frozen
class Label:
    """What a paper would write on a bloq's box, and what its caption would say of it.

    A bloq states one as its `diagram_label`. Without one, its box has the name of its class.

    Args:
        tex: mathematics that is valid both in LaTeX and in matplotlib.
        meaning: its line in the figure's key; empty for a gate that needs none.
        select: the register that only chooses what the box does. A part has `select` and `target`.
        is_wrapper: a figure shows its steps in its place, where they fit.
        is_involution: undoing it needs no dagger.
        name: what `--open` calls it, if not the name of its class in snake case.
    """

    tex: str
    meaning: str = ""
    select: str = "select"
    is_wrapper: bool = False
    is_involution: bool = False
    name: str = ""


def encoding_label(name: str) -> Label:
    return Label("U_A", f"the {name} block-encoding of A")
