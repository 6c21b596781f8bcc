"""Breaking formulas and prose into lines of plain text, never inside a name or a number."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

#: Before a sign, a product or a quotient, and after a comma or an opening bracket.
_PLACES = re.compile(r"(?<= )(?=[+-] )|(?=[·/])|(?<=, )|(?<=[(⌈⌊])")
_INDENT = " " * 6


def _depth(text: str) -> int:
    return sum(map(text.count, "(⌈⌊[")) - sum(map(text.count, ")⌉⌋]"))


def _is_in_fraction(text: str, place: int) -> bool:
    """As in the exponent (3/2)."""
    return bool(re.match(r"[\d(]\d*/\d", text[place - 1 :]))


def formula(text: str, width: int) -> list[str]:
    """Broken at the shallowest place that fills half a line, and at a sum before a product."""
    lines, start = list[str](), 0
    while len(text) - start > (room := width - len(_INDENT) if lines else width):
        places = [found.start() for found in _PLACES.finditer(text, start + 1)]
        places = [i for i in places if not _is_in_fraction(text, i)]
        fitting = [i for i in places if i - start <= room]
        if not (choices := [i for i in fitting if i - start >= room // 2] or fitting or places[:1]):
            break
        cut = min(choices, key=lambda i: (_depth(text[:i]), text[i] not in "+-", -i))
        lines.append(text[start:cut].rstrip())
        start = cut
    first, *rest = [*lines, text[start:]]
    return [first, *(_INDENT + line for line in rest)]


def packed(formulas: Sequence[str], width: int, lead: str = "") -> list[str]:
    """Side by side, as far as they fit."""
    lines, width = list[str](), width - len(lead)
    for one in formulas:
        if lines and len(lines[-1]) + 4 + len(one) <= width:
            lines[-1] += f"    {one}"
        else:
            lines.append(one)
    lines = [line for text in lines for line in formula(text, width)]
    return [(" " * len(lead) if i else lead) + line for i, line in enumerate(lines)]


def prose(text: str, width: int, indent: str = "") -> list[str]:
    """An equation or an inequality in it stays on one line."""
    tied = re.sub(r" ([=≤]) ", "\0\\1\0", text)
    wrapper = textwrap.TextWrapper(
        width, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in wrapper.wrap(tied)]
