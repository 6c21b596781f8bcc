"""The parameters that a study can set, and how each is written as text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs

from qeig_bloqs import options
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices.parameters import brief
from qeig_bloqs.options import Kind

_KIND_OF_TYPE = {"float": Kind.REAL, "int": Kind.WHOLE, "str": Kind.TEXT}

PROBLEM_FIELDS = tuple(name for name, one in options.PROBLEM.items() if one.kind is not Kind.FILE)
ESTIMATE_OPTIONS = (*options.PLAN, *options.MACHINE)
#: `Hardware.threshold` shares its name with an option of `estimate`, which has precedence.
HARDWARE_FIELDS = tuple(name for name in Hardware().to_dict() if name not in options.PLAN)
SETTINGS = tuple(dict.fromkeys((*PROBLEM_FIELDS, *ESTIMATE_OPTIONS, *HARDWARE_FIELDS)))

_KINDS = {
    field.name: _KIND_OF_TYPE[str(field.type).removesuffix(" | None")]
    for field in attrs.fields(Hardware)
} | {name: one.kind for name, one in (options.PROBLEM | options.PLAN | options.MACHINE).items()}


def require_known(names: Iterable[str], known: tuple[str, ...] = SETTINGS) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"unknown parameter {brief(name)}; choose from {', '.join(known)}")


def parse_setting(name: str, text: str) -> Any:
    """The value of one parameter. A number may be written as a power, such as 2^20 or 2^-8."""
    require_known([name])
    kind, text = _KINDS[name], text.strip()
    if kind is Kind.OBJECT:
        raise InputError(f"{name} is a Python object; set it through qeig_bloqs.studies.sweep")
    if kind is Kind.TEXT:
        return text
    if kind is Kind.SWITCH:
        if text.lower() not in ("true", "false"):
            raise InputError(f"{name} is {brief(text)}; give true or false")
        return text.lower() == "true"
    if text.lower() == "none":
        return None
    if kind is not Kind.REAL:
        # A point at 0 may be valid, and otherwise fails alone.
        return 0 if text == "0" else Kind.SIZE.parse(text)
    try:
        return kind.parse(text)
    except InputError:
        raise InputError(f"{name} is {brief(text)}; give a number, as 0.01 or 2^-8") from None
