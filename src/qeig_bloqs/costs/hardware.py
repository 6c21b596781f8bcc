"""The assumptions about a surface-code machine. Importing this does not import Qualtran."""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING, Any

import attrs

from qeig_bloqs.choices import require_choice
from qeig_bloqs.errors import InputError

if TYPE_CHECKING:
    from qeig_bloqs.bloqs.memory.models import Memory

__all__ = ["DEFAULT_PRESET", "PRESETS", "Hardware"]

LAYOUTS = ("fast", "simple")
DEFAULT_SYNTHESIS, MIXED_FALLBACK = SYNTHESES = ("ancilla-free", "mixed-fallback")
FIRST_LEVELS = ("distillation", "cultivation")
EXECUTIONS = ("auto", "serial", "parallel")

#: The prefactor for which Gidney and Fowler worked out their factory's error terms.
FACTORY_PREFACTOR = 0.1

#: The control system's reaction time in Gidney's estimate of 2025 (arXiv:2505.15917).
USUAL_REACTION_SECONDS = 1e-5


def _positive(name: str, value: object, below: float = math.inf) -> None:
    if not (isinstance(value, numbers.Real) and 0 < float(value) < below):
        wanted = "a positive number" if below == math.inf else f"a number between 0 and {below:g}"
        raise InputError(f"{name} is {value!r}; give {wanted}")


def _at_least_one(name: str, value: object) -> None:
    if not (isinstance(value, int) and value >= 1):
        raise InputError(f"{name} is {value!r}; give an integer of at least 1")


def _native(value: object) -> object:
    """A numpy scalar, as a sweep supplies, as the Python number that JSON and `Decimal` accept."""
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if isinstance(value, numbers.Real) else value


def _with_native_numbers(cls: type, fields: list[attrs.Attribute]) -> list[attrs.Attribute]:
    return [field.evolve(converter=_native) for field in fields]


@attrs.frozen(kw_only=True, field_transformer=_with_native_numbers)
class Hardware:
    """A surface-code machine. The defaults are the `superconducting` preset.

    A tile of distance d has 2d² physical qubits and fails in one cycle with probability
    prefactor · (error_rate / threshold)^((d + 1)/2). A step is d cycles.

    Attributes:
        error_rate: The physical error rate, p.
        cycle_seconds: The duration of one round of syndrome measurement.
        threshold: The error rate at which a larger distance stops helping.
        prefactor: The constant of the logical error rate.
        injection_error: The error of an undistilled T state; None means `error_rate`.
        layout: `fast` holds n qubits in 2n + √(8n) + 1 tiles, `simple` in 1.5n.
        toffoli_steps: The steps that the data needs to consume a CCZ state. A T state takes one.
        factories: The number of magic-state factories; None minimises qubits × time.
        reaction_seconds: From a measurement to the gate that depends on it. No layer of gates that
            run in parallel is faster than this, or than one cycle.
        execution: Whether non-Clifford gates take turns (`serial`) or run in layers (`parallel`).
            `auto` is parallel under the `bucket` memory, and in any comparison that includes it.
        first_level: Where a factory's T states start: `distillation` of injected ones, or
            `cultivation`.
        synthesis: How rotations become T gates: `ancilla-free` or `mixed-fallback`.
    """

    error_rate: float = 1e-3
    cycle_seconds: float = 1e-6
    threshold: float = 1e-2
    prefactor: float = FACTORY_PREFACTOR
    injection_error: float | None = None
    layout: str = "fast"
    toffoli_steps: int = 3
    factories: int | None = None
    reaction_seconds: float = USUAL_REACTION_SECONDS
    execution: str = "auto"
    first_level: str = "distillation"
    synthesis: str = DEFAULT_SYNTHESIS

    def __attrs_post_init__(self) -> None:
        _positive("error_rate", self.error_rate, below=1)
        _positive("cycle_seconds", self.cycle_seconds)
        _positive("threshold", self.threshold, below=1)
        _positive("prefactor", self.prefactor)
        _at_least_one("toffoli_steps", self.toffoli_steps)
        if self.injection_error is not None:
            _positive("injection_error", self.injection_error, below=1)
        if self.factories is not None:
            _at_least_one("factories", self.factories)
        if self.layout not in LAYOUTS:
            raise InputError(f"unknown layout {self.layout!r}; choose from {', '.join(LAYOUTS)}")
        _positive("reaction_seconds", self.reaction_seconds)
        require_choice("execution", self.execution, EXECUTIONS)
        require_choice("first_level", self.first_level, FIRST_LEVELS)
        require_choice("synthesis", self.synthesis, SYNTHESES)
        if self.first_level == "cultivation" and self.injection_error is not None:
            raise InputError("cultivation has its own injection; leave out injection_error")

    def is_parallel(self, memory: Memory | str) -> bool:
        """Whether gates run in layers under this memory model."""
        if self.execution != "auto":
            return self.execution == "parallel"
        from qeig_bloqs.bloqs.memory.models import memory_model

        return (memory_model(memory) if isinstance(memory, str) else memory).runs_in_parallel

    @property
    def caveats(self) -> tuple[str, ...]:
        """Where these assumptions flatter the machine."""
        found = []
        if self.layout == "simple":
            found.append(
                "The simple layout saves qubits at no cost in time here, which is too kind: with "
                "so few routing tiles a gate takes several times as many steps."
            )
        if self.prefactor != FACTORY_PREFACTOR:
            found.append(
                f"The prefactor {self.prefactor:g} is also applied to Gidney and Fowler's factory, "
                f"which comes from a paper that assumes {FACTORY_PREFACTOR:g}."
            )
        return tuple(found)

    @classmethod
    def preset(cls, name: str, **overrides: Any) -> Hardware:
        """One of `PRESETS`, with any of its fields replaced."""
        if name not in PRESETS:
            raise InputError(f"unknown hardware {name!r}; choose from {', '.join(PRESETS)}")
        fields = attrs.fields_dict(cls)
        for key in overrides:
            if key not in fields:
                raise InputError(f"hardware has no field {key!r}; choose from {', '.join(fields)}")
        return attrs.evolve(PRESETS[name], **overrides)

    def to_dict(self) -> dict[str, Any]:
        """The fields as a JSON object."""
        return attrs.asdict(self)


#: The name in `PRESETS` of the hardware that is assumed where none is given.
DEFAULT_PRESET = "superconducting"

#: Rates, cycle times and prefactors are those of Qualtran's `PhysicalParameters` and `QECScheme`:
#: `make_gidney_fowler` for the first three, and `make_beverland_et_al` for the next two. The last
#: has the error rate, cycle and reaction time of Gidney's estimate of 2025, which also cultivates.
PRESETS: dict[str, Hardware] = {
    "superconducting": Hardware(),
    "optimistic": Hardware(error_rate=1e-4),
    "gidney-fowler": Hardware(layout="simple", factories=1),
    "beverland": Hardware(cycle_seconds=4e-7, prefactor=0.03),
    "trapped-ion": Hardware(error_rate=1e-4, cycle_seconds=6e-4, prefactor=0.03),
    "superconducting-2025": Hardware(
        execution="parallel", first_level="cultivation", synthesis=MIXED_FALLBACK
    ),
}
