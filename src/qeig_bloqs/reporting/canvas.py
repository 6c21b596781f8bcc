"""What every picture shares: a figure that needs no pyplot, its colours, and its files."""

from __future__ import annotations

import decimal
import io
import os
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import atomic_write, check_writable
from qeig_bloqs.numerals import power_of_two, raised

__all__ = ["Picture", "save_figure"]

SUFFIXES = (".svg", ".png", ".tex")

#: From Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
INK, GREY = "#1c2330", "#6b7482"

PNG_DPI = 144


class Picture(Figure):
    """A matplotlib figure that a notebook displays without pyplot."""

    #: The same figure as a LaTeX document, if it has one.
    _tex: str | None = None

    def _repr_svg_(self) -> str:
        return render(self, "svg").decode()


def short(value: float) -> str:
    """A count in full below a million, and any other number of any size to three digits."""
    if isinstance(value, int) and abs(value) < 10**6:
        return f"{value:,}"
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{float(f'{value:.3g}'):,g}"
    mantissa, exponent = f"{decimal.Decimal(value):.2e}".split("e")
    return f"{mantissa}·10{raised(int(exponent))}"


def size_text(size: int) -> str:
    """Like `short`, but exact for a large power of two."""
    return power_of_two(size, 2**16, raised, short)


def render(figure: Figure, kind: str) -> bytes:
    """The figure as `svg` or `png`. The same figure always gives the same bytes."""
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    with matplotlib.rc_context({"svg.hashsalt": "qeig", "svg.fonttype": "path"}):
        figure.savefig(buffer, format=kind, dpi=PNG_DPI, metadata=metadata, facecolor="white")
    return buffer.getvalue()


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure, whole or not at all, in the format that the name ends with.

    That is `.svg` or `.png`, or for a circuit or an overview `.tex`.
    """
    check_writable(path, SUFFIXES)
    if (kind := Path(path).suffix.lower()[1:]) != "tex":
        content = render(figure, kind)
    elif (tex := getattr(figure, "_tex", None)) is not None:
        content = tex.encode()
    else:
        raise InputError(
            "only overviews, and circuits that are small enough for TeX, come as LaTeX; end the "
            "name with .svg or .png"
        )
    with atomic_write(path) as file:
        file.write(content)
