"""Methods and memory models side by side, on one kind of machine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from qeig_bloqs.algorithms.estimates import Estimate, estimate
from qeig_bloqs.algorithms.registry import applicable_methods, method_named
from qeig_bloqs.algorithms.tomography.encodings import KINDS
from qeig_bloqs.bloqs.memory.models import Memory, as_memory, memory_model, told_apart
from qeig_bloqs.costs import machines
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.matrices import Problem
from qeig_bloqs.options import in_comparison

#: One memory model or several, each as a name or an object.
Memories = Memory | str | Sequence[Memory | str]


@attrs.frozen
class Comparison:
    """What a table sets side by side, and what its cells share.

    Attributes:
        hardware: it runs its gates in the same way under every one of the memories.
        options: keywords of `estimate`. Each method takes those that apply to it.
    """

    methods: tuple[str, ...]
    memories: tuple[Memory, ...]
    hardware: Hardware
    options: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        problem: Problem,
        methods: str | Sequence[str] | None,
        memories: Memories,
        *,
        hardware: Hardware | str,
        entry_toffolis: int | None = None,
        **options: Any,
    ) -> Comparison:
        """From a user's choices, which it checks. By default it takes each method that applies."""
        names = _listed("method", applicable_methods(problem) if methods is None else methods)
        models = _models(_listed("memory", memories), entry_toffolis)
        machine = hardware if isinstance(hardware, Hardware) else Hardware.preset(hardware)
        known = tuple(dict.fromkeys(method_named(name).name for name in names))
        return cls(known, models, machines.in_common(machine, models), options)

    @property
    def machine(self) -> str:
        """The kind of machine, in a few words for a sentence."""
        return machines.in_words(self.hardware, self.memories[0])

    def keywords(self, method: str) -> dict[str, Any]:
        """The arguments of `estimate` for this method, but for the memory."""
        return in_comparison(method, self.options) | {"hardware": self.hardware}

    def estimate(self, problem: Problem, method: str, memory: Memory, **changes: Any) -> Estimate:
        return estimate(problem, method, memory, **self.keywords(method) | changes)


def _listed(name: str, given: object) -> list[Any]:
    values = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not values:
        raise InputError(f"unknown {name}: the list is empty; name one, or leave it out")
    return values


def _models(given: Sequence[Memory | str], entry_toffolis: int | None) -> tuple[Memory, ...]:
    """The price of an entry goes to the named models that compute entries."""
    priced = [m for m in given if isinstance(m, str) and memory_model(m).computes_entries]
    if entry_toffolis is not None and not priced:
        raise InputError("--entry-toffolis goes with --memory computed; add it, or drop either")
    models = (as_memory(m, entry_toffolis=entry_toffolis if m in priced else None) for m in given)
    return tuple(told_apart(models))


def why_all_is_read(memory: Memory, encoding: str) -> str | None:
    """Why every entry is read classically before the first query, if it is."""
    if memory.compiles_matrix:
        return "building the memory's circuit reads every entry"
    return KINDS[encoding].preprocessing if encoding in KINDS else None
