"""Compiling a QREF document with Bartiq, in exact arithmetic."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import sympy

from qeig_bloqs.costs.logical import Counts
from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics import symbolic
from qeig_bloqs.reporting.export.routines import RENAMED
from qeig_bloqs.reporting.formulas import legend


@functools.cache
def _functions() -> dict[str, Any]:
    x, y = sympy.symbols("x y")
    calls = [function.call for function in legend.functions().values()]
    calls += [f(x, y) for f in (symbolic.maximum, symbolic.minimum, symbolic.ceil_div)]
    kinds = (call.func for call in (*calls, symbolic.log2(x)))
    return {RENAMED.get(kind.__name__, kind.__name__): kind for kind in kinds}


def _with_our_functions(e: Any) -> Any:
    if not getattr(e, "args", ()):
        return e
    args = map(_with_our_functions, e.args)
    if isinstance(e, sympy.Sum):  # Sympy merges nested sums into one with several limits.
        return functools.reduce(symbolic.Total, args)
    return _functions().get(type(e).__name__, e.func)(*args)


def _backend() -> Any:
    from bartiq.symbolics.sympy_backend import SympyBackend, parse_to_sympy

    parse = functools.cache(lambda text: _with_our_functions(parse_to_sympy(text)))

    class Exact(SympyBackend):
        """Bartiq's own backend rounds every number to 15 digits."""

        def as_expression(self, value: Any) -> Any:
            return parse(value) if isinstance(value, str) else value

        def value_of(self, expr: Any) -> Any:
            return None if symbolic.is_symbolic(expr) else symbolic.to_python(expr)

        def substitute(self, expr: Any, /, replacements: Any, functions_map: Any = None) -> Any:
            given = {sympy.Symbol(name): sympy.sympify(x) for name, x in replacements.items()}
            return symbolic.to_python(sympy.sympify(expr).xreplace(given))

    return Exact()


def compile_qref(
    document: Mapping[str, Any], values: Mapping[str, float] | None = None
) -> dict[str, Any]:
    """The resources that Bartiq finds for a document of `to_qref`, as exact integers.

    Args:
        values: a number for each of a symbolic document's `input_params`.
    """
    from bartiq import compile_routine
    from qref import SchemaV1

    program, values = document["program"], values or {}
    if missing := [name for name in program["input_params"] if name not in values]:
        raise InputError(f"the document is symbolic; give values for {', '.join(missing)}")
    variables = {name: repr(values[name]) for name in program["input_params"]}
    bound = program | {
        "input_params": [],
        "local_variables": program["local_variables"] | variables,
    }
    schema = SchemaV1(version=document["version"], program=bound)
    resources = compile_routine(schema, backend=_backend()).routine.resources
    return Counts().to_dict() | {name: resource.value for name, resource in resources.items()}
