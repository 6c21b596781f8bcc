"""Classical data inside frozen bloqs, and copies of a bloq with fields replaced throughout."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import operator
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike
from qualtran import CompositeBloq

from qeig_bloqs.errors import InputError
from qeig_bloqs.numerics.arrays import Array

T = TypeVar("T")


class Data:
    """An immutable array that hashes by content. A derived one is computed on first use."""

    def __init__(self, key: Hashable, make: Callable[[], Array]):
        self._key, self._make = key, make

    @classmethod
    def of(cls, values: ArrayLike) -> Data:
        array = np.array(values)
        array.flags.writeable = False
        content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
        key = (array.shape, array.dtype.str, hashlib.sha256(content).hexdigest())
        return cls(key, functools.partial(np.asarray, array))

    @classmethod
    def computed(cls, function: Callable[..., Array], *args: Hashable) -> Data:
        """`function(*args)`, where an argument that is `Data` stands for its array."""
        return cls((function, args), functools.partial(_call, function, args))

    @functools.cached_property
    def array(self) -> Array:
        return self._make()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return "Data(…)"


def _call(function: Callable[..., Array], args: tuple[Any, ...]) -> Array:
    return function(*(arg.array if isinstance(arg, Data) else arg for arg in args))


def derived(function: Callable[..., Array], *args: Hashable) -> Data | None:
    """`Data.computed`, or None if an argument is missing, as in a bloq built from sizes alone."""
    return None if any(arg is None for arg in args) else Data.computed(function, *args)


def required(data: T | None) -> T:
    if data is None:
        raise InputError("this bloq was built from sizes alone; give it data to simulate it")
    return data


def data_field() -> Any:
    """An attrs field that changes what a bloq does but never what it costs.

    Its value has to be hashable, and is None by default and after `without_data`. So `build` must
    take None, unless `c.unrolled` is true.
    """
    return attrs.field(default=None, metadata={"data": True})


class Field(NamedTuple):
    """A field of an attrs class or a dataclass, and its keyword in the constructor."""

    name: str
    keyword: str
    is_data: bool


@functools.cache
def fields_of(kind: type) -> tuple[Field, ...]:
    """Those that a copy can be given. A `CompositeBloq` is wired already, and has none."""
    if attrs.has(kind) and not issubclass(kind, CompositeBloq):
        found = (field for field in attrs.fields(kind) if field.init)
        return tuple(Field(f.name, f.alias, "data" in f.metadata) for f in found)
    if dataclasses.is_dataclass(kind):
        stated = (field for field in dataclasses.fields(kind) if field.init)
        return tuple(Field(f.name, f.name, "data" in f.metadata) for f in stated)
    return ()


@functools.cache
def _library_fields(kind: type) -> tuple[Field, ...]:
    """Those that a class of this library declares."""
    bases = (base for base in kind.__mro__ if base.__module__.startswith("qeig_bloqs."))
    names = {field.name for base in bases for field in fields_of(base)}
    return tuple(field for field in fields_of(kind) if field.name in names)


def rewrite(
    value: T,
    replace: Callable[[Field, Any], Any],
    fields: Callable[[type], tuple[Field, ...]] = fields_of,
) -> T:
    """A copy with `replace(field, value)` in every nested field, also inside tuples."""
    done: dict[int, tuple[object, Any]] = {}  # Nested encodings share their parts.

    def rewritten(item: Any) -> Any:
        if type(item) is tuple:
            parts = tuple(map(rewritten, item))
            return item if all(map(operator.is_, parts, item)) else parts
        if not (own := fields(item.__class__)):
            return item
        if id(item) not in done:
            changes = {}
            for field in own:
                old = getattr(item, field.name)
                if (new := rewritten(replace(field, old))) is not old:
                    changes[field.keyword] = new
            copy: Any = attrs.evolve if attrs.has(item.__class__) else dataclasses.replace
            done[id(item)] = item, copy(item, **changes) if changes else item
        return done[id(item)][1]

    return rewritten(value)


def without_data(bloq: T) -> T:
    """The same bloq with None in every nested `data_field`. It has the same counts."""
    return rewrite(bloq, lambda field, value: None if field.is_data else value)


def with_fields(bloq: T, **values: object) -> T:
    """The same bloq with these values in every nested field of their name.

    It follows the fields of any attrs class or dataclass, and tuples. A plan sets `rotation_eps`
    this way, so a bloq with a field of that name gets the plan's precision.
    """
    return rewrite(bloq, lambda field, value: values.get(field.name, value))


def with_inputs(bloq: T, **values: object) -> T:
    """`with_fields` for what a run feeds to the library's own bloqs, such as a row or a threshold.

    A user's field of the same name means something else, and is left alone.
    """
    return rewrite(bloq, lambda field, value: values.get(field.name, value), _library_fields)
