"""The options that the commands share, made from the tables of `qeig_bloqs.options`.

A command takes a whole group by naming its class, and `grouped` spreads it into options:

    @grouped
    def command(source: ProblemOptions, machine: HardwareOptions, as_json: Json = False) -> None:
        problem, hardware = source.problem(), machine.hardware()
"""

import contextlib
import functools
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import attrs
import typer
from typer.models import OptionInfo, ParameterInfo

from qeig_bloqs import choices, options
from qeig_bloqs.cli import black_box
from qeig_bloqs.costs.hardware import Hardware
from qeig_bloqs.errors import InputError
from qeig_bloqs.options import Kind, Option

if TYPE_CHECKING:
    from qeig_bloqs.matrices import Problem

_METAVARS = {
    Kind.SIZE: "SIZE",
    Kind.WHOLE: "N",
    Kind.REAL: "X",
    Kind.TEXT: "NAME",
    Kind.FILE: "FILE",
}
_NUMBERS = {Kind.SIZE: int, Kind.WHOLE: int, Kind.REAL: float}


def option(name: str, metavar: str | None, text: str, panel: str | None = None) -> OptionInfo:
    """The Typer annotation of one option."""
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


def numeric(
    name: str, kind: Kind, text: str, panel: str | None = None, metavar: str | None = None
) -> OptionInfo:
    """The Typer annotation of a number, which may be written as a power."""

    def parsed(value: object) -> object:
        try:
            return kind.parse(str(value))
        except InputError as error:
            raise InputError(f"option '{name}': {error}") from error

    metavar = metavar or _METAVARS[kind]
    return typer.Option(name, metavar=metavar, help=text, parser=parsed, rich_help_panel=panel)


def choice(name: str, values: Collection[str], text: str, panel: str | None = None) -> OptionInfo:
    """The Typer annotation of an option that takes one of `values`."""

    def checked(value: str | None) -> str | None:
        if value is not None:
            choices.require_choice(name, value, tuple(values))
        return value

    text = f"{text} One of: {', '.join(values)}."
    return typer.Option(name, metavar="NAME", help=text, callback=checked, rich_help_panel=panel)


Json = Annotated[bool, option("--json", None, "Print one JSON document and nothing else.")]
ClassicalRate = Annotated[
    float, numeric("--classical-rate", Kind.REAL, "Classical operations per second.", "Hardware")
]


def _parameter(
    name: str, kind: Any, info: ParameterInfo, default: object = None
) -> inspect.Parameter:
    annotation = Annotated[kind, info]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _is_lone_flag(declared: Option) -> bool:
    return declared.kind is Kind.SWITCH and "/" not in declared.flag


def _declared(declared: Option, panel: str) -> inspect.Parameter:
    name, flag, text, default = declared.name, declared.flag, declared.help, declared.default
    if declared.kind is Kind.SWITCH:
        default = False if _is_lone_flag(declared) else default
        return _parameter(name, bool | None, option(flag, None, text, panel), default)
    if declared.kind in _NUMBERS:
        info = numeric(flag, declared.kind, text, panel, declared.metavar)
        return _parameter(name, _NUMBERS[declared.kind] | None, info, default)
    if declared.choices is not None:
        return _parameter(name, str | None, choice(flag, declared.choices, text, panel), default)
    metavar = declared.metavar or _METAVARS[declared.kind]
    return _parameter(name, str | None, option(flag, metavar, text, panel), default)


@attrs.frozen
class Group:
    """Some options, of which `given` holds those that differ from their defaults."""

    #: The options, under the headings of the help.
    PANELS: ClassVar[Mapping[str, Mapping[str, Option]]]

    given: dict[str, Any] = attrs.field(factory=dict)

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {name: one for table in cls.PANELS.values() for name, one in table.items()}

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        """What Typer is to see."""
        for panel, table in cls.PANELS.items():
            yield from (_declared(one, panel) for one in table.values())

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """From the value that Typer found for each parameter."""
        defaults = {parameter.name: parameter.default for parameter in cls.parameters()}
        given = {name: value for name, value in values.items() if value != defaults[name]}
        lone = {name: one for name, one in cls.declared().items() if _is_lone_flag(one)}
        return cls(given | {name: not lone[name].default for name in given.keys() & lone})

    def __getitem__(self, name: str) -> Any:
        declared = self.declared()
        return self.given.get(name, declared[name].default if name in declared else None)

    def among(self, names: Collection[str]) -> dict[str, Any]:
        """Those of these options that were given."""
        return {name: self.given[name] for name in names if name in self.given}

    def changed(self, **values: Any) -> Self:
        """With these values in place of any that were given. None takes one away."""
        merged = self.given | values
        return type(self)({name: value for name, value in merged.items() if value is not None})


class ProblemOptions(Group):
    """A matrix or its size, the promises about it and the accuracy wanted."""

    PANELS = {
        "Problem": options.PROBLEM,
        "Reading MATRIX": options.READING,
        "A block-encoding known by its cost": options.BLACK_BOX,
    }

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        text = "A matrix, table or graph: .mtx, .npy, .mat, .csv, .xlsx, .gml, …"
        yield _parameter("matrix", str | None, typer.Argument(metavar="MATRIX", help=text))
        yield from super().parameters()

    def files(self) -> dict[str, str]:
        """The paths that it reads, by what they hold."""
        named = (name for name, one in self.declared().items() if one.kind is Kind.FILE)
        return self.among(("matrix", *named))

    def problem(self) -> "Problem":
        """The problem of MATRIX or of `--d`, exactly one of which has to be given."""
        stated, box = self.among(options.PROBLEM), self.among(options.BLACK_BOX)
        if box:
            black_box.check(box, stated, has_file="matrix" in self.given)
        self._check_source()
        if box:
            return black_box.problem(box, **stated)
        from qeig_bloqs.matrices import Problem

        if "matrix" not in self.given:
            return Problem(**stated)
        return Problem.from_matrix(self["matrix"], **self.among(options.READING), **stated)

    def _check_source(self) -> None:
        if "matrix" in self.given:
            if "d" in self.given:
                raise InputError("a matrix file has its own size; give MATRIX or --d, not both")
            if "is_complex" in self.given:
                flag = "--complex" if self["is_complex"] else "--real"
                raise InputError(f"a matrix file shows whether it is complex; leave out {flag}")
        elif "d" not in self.given:
            raise InputError("no matrix; give a file, or a size as in --d 2^20 --gap 0.1")
        elif reading := self.among(options.READING):
            flag = options.READING[next(iter(reading))].flag
            raise InputError(f"{flag} describes a file; give MATRIX, not --d")


#: Where these are left out, a command that compares takes several values.
_COMPARED = ("method", "memory")


def plan_panel(is_wanted: Callable[[Option], bool]) -> dict[str, dict[str, Option]]:
    """The `PANELS` of a command that takes some options of a plan."""
    table = {
        name: attrs.evolve(one, default=None) if name in _COMPARED else one
        for name, one in options.PLAN.items()
        if one.kind is not Kind.OBJECT and is_wanted(one)
    }
    return {"Algorithm": table}


class PlanOptions(Group):
    """Which algorithm, and how it is built."""

    PANELS = plan_panel(lambda one: True)

    def method(self) -> str:
        """The method asked for, or else the default. It has to take every option given."""
        method = self["method"] or options.PLAN["method"].default
        for foreign in options.foreign_to(method, self.given):
            raise InputError(foreign.misplaced)
        return str(method)

    def methods(self, problem: "Problem") -> tuple[str, ...]:
        """The method asked for, or else each one that can answer."""
        from qeig_bloqs.algorithms.registry import applicable_methods

        if "method" in self.given:
            return (self.method(),)
        return tuple(
            method
            for method in applicable_methods(problem)
            if not any(one.changes_request for one in options.foreign_to(method, self.given))
        )

    def memories(self) -> tuple[str, ...]:
        """The memory model asked for, or else the paper's and the cheapest circuit."""
        if "memory" in self.given:
            return (self["memory"],)
        return ("computed",) if "entry_toffolis" in self.given else ("qram", "qroam")

    def keywords(self) -> dict[str, Any]:
        """The arguments of `estimate` and `run`, but for the method, memory and hardware."""
        return {name: value for name, value in self.given.items() if name not in _COMPARED}


class StudyOptions(PlanOptions):
    """Those that keep their meaning as the problem grows."""

    PANELS = plan_panel(lambda one: one.at_any_size or one.name in _COMPARED)


class HardwareOptions(Group):
    """The surface-code machine: a preset, and any of its fields."""

    PANELS = {
        "Hardware": options.MACHINE
        | {
            "error_rate": Option(
                "error_rate", Kind.REAL, None, "The physical error rate.", metavar="P"
            ),
            "cycle_seconds": Option(
                "cycle_seconds",
                Kind.REAL,
                None,
                "One round of error correction.",
                flag="--cycle-time",
                metavar="SECONDS",
            ),
        }
    }

    @classmethod
    def parameters(cls) -> Iterator[inspect.Parameter]:
        yield from super().parameters()
        text = f"Set one of: {', '.join(Hardware().to_dict())}. May be repeated."
        info = option("--hardware-set", "FIELD=VALUE", text, "Hardware")
        yield _parameter("settings", list[str] | None, info)

    def hardware(self) -> Hardware:
        fields = self.among(Hardware().to_dict())
        for setting in self["settings"] or ():
            key, equals, text = setting.partition("=")
            key = key.strip().replace("-", "_")
            if not equals or key == "name":
                raise InputError(
                    f"cannot read --hardware-set {setting!r}; write it as in factories=4"
                )
            if key in fields:
                raise InputError(f"the hardware's {key} is set twice; give it once")
            fields[key] = _literal(text.strip())
        return Hardware.preset(self["hardware"], **fields)


def _literal(text: str) -> object:
    for kind in (Kind.WHOLE, Kind.REAL):
        with contextlib.suppress(InputError):
            return kind.parse(text)
    return None if text.lower() == "none" else text


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Give Typer the options of every parameter whose type is a `Group`."""
    own = inspect.signature(command, eval_str=True).parameters
    groups = {
        name: parameter.annotation
        for name, parameter in own.items()
        if inspect.isclass(parameter.annotation) and issubclass(parameter.annotation, Group)
    }
    parts = {name: list(group.parameters()) for name, group in groups.items()}
    flat = [
        part.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in own.items()
        for part in parts.get(name, [parameter])
    ]

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        built = {
            name: group.of({part.name: values.pop(part.name) for part in parts[name]})
            for name, group in groups.items()
        }
        command(**values, **built)

    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spread
