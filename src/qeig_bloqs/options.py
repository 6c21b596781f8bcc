"""Every option of a problem or of a plan, declared once.

The command line, sweeps, scenarios and the checks of `estimate` are made from these tables, and a
test holds the signatures of `Problem` and `estimate` to them. This module imports nothing heavy.
"""

from __future__ import annotations

import enum
import sys
import warnings
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs

from qeig_bloqs import choices
from qeig_bloqs.costs.hardware import DEFAULT_PRESET, PRESETS, SYNTHESES
from qeig_bloqs.errors import InputError


class Kind(enum.Enum):
    """What an option holds, which decides how it is read from text."""

    #: A positive integer, which may be written 2^20 or 1e6.
    SIZE = enum.auto()
    #: Any integer, likewise.
    WHOLE = enum.auto()
    #: A number, which may be written 2^-8.
    REAL = enum.auto()
    TEXT = enum.auto()
    #: A truth value. Its flag gives the opposite of the default, and `--on/--off` gives either.
    SWITCH = enum.auto()
    #: A file to read. No command writes over it, and no sweep varies it.
    FILE = enum.auto()
    #: What only Python can give.
    OBJECT = enum.auto()

    def parse(self, text: str) -> int | float | str:
        from qeig_bloqs.matrices.parameters import parse_real, parse_size

        if self is Kind.REAL:
            return parse_real(text)
        if self is Kind.WHOLE:
            try:
                return int(text)
            except ValueError:
                return parse_size(text)
        return parse_size(text) if self is Kind.SIZE else text


@attrs.frozen
class Option:
    """One option.

    Attributes:
        name: its keyword in Python, its axis in a sweep and its key in a scenario.
        flag: on the command line; by default the name, with hyphens.
        metavar: what stands for its value in the help, if not the usual word for its kind.
        choices: the names that it may take.
        or_object: Python may give an object in place of a name.
        methods: those that it applies to; by default all.
        changes_request: it changes what is asked for, so the other methods cannot answer. Any
            other option only tunes its methods, and a comparison leaves it out for the rest.
        at_any_size: it keeps its meaning as d grows, so `crossover` and `report` take it.
    """

    name: str
    kind: Kind
    default: Any
    help: str
    flag: str = attrs.field(kw_only=True)
    metavar: str | None = attrs.field(default=None, kw_only=True)
    choices: Collection[str] | None = attrs.field(default=None, kw_only=True)
    or_object: bool = attrs.field(default=False, kw_only=True)
    methods: tuple[str, ...] | None = attrs.field(default=None, kw_only=True)
    changes_request: bool = attrs.field(default=False, kw_only=True)
    at_any_size: bool = attrs.field(default=False, kw_only=True)

    @flag.default
    def _hyphenated(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def applies_to(self, method: str) -> bool:
        return self.methods is None or method in self.methods

    def is_default(self, value: object) -> bool:
        return value is None if self.default is None else bool(value == self.default)

    def check(self, value: object) -> None:
        if self.choices is not None and (isinstance(value, str) or not self.or_object):
            choices.require_choice(self.name, value, tuple(self.choices))

    @property
    def misplaced(self) -> str:
        """The message for giving it to another method."""
        return f"{self.flag} belongs to --method {' or '.join(self.methods or ())}"


class _MemoryNames(Collection[str]):
    """The library's models and those registered so far, of which there is none before Qualtran."""

    def __iter__(self) -> Iterator[str]:
        models = sys.modules.get("qeig_bloqs.bloqs.memory.models")
        return iter(choices.MEMORIES if models is None else models.memory_names())

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return any(name == known for known in self)


def _table(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}


#: Keywords of `Problem`, and of its two constructors where they make sense.
PROBLEM = _table(
    Option("d", Kind.SIZE, None, "A size with no data: 1048576, 2^20 or 1e6. Vectors need --gap."),
    Option(
        "gap",
        Kind.REAL,
        None,
        "The gap after the last eigenvalue asked for: at norm 1, or with --paulis or --alpha in "
        "their units.",
    ),
    Option("eps", Kind.REAL, 0.01, "The error allowed in the answer."),
    Option("delta", Kind.REAL, 0.1, "The chance of missing that."),
    Option("q", Kind.SIZE, 1, "How many eigenvectors.", flag="--top", metavar="Q"),
    Option("sparsity", Kind.SIZE, None, "The most nonzeros in a row."),
    Option("max_entry", Kind.REAL, None, "A bound on the entries, at norm 1."),
    Option("which", Kind.TEXT, "magnitude", "Which are on top.", choices=choices.WHICH),
    Option(
        "is_complex",
        Kind.SWITCH,
        None,
        "With --d: real by default, but complex with --alpha.",
        flag="--complex/--real",
    ),
    Option(
        "exact_norm",
        Kind.SWITCH,
        True,
        "Promise only that the norm is at most 1.",
        flag="--norm-bound",
    ),
    Option("guess", Kind.FILE, None, "A start vector, or a basis state's bits, as 1100."),
    Option("overlap", Kind.REAL, None, "A lower bound on the guess's overlap."),
    Option("guess_toffolis", Kind.WHOLE, None, "The Toffolis that prepare the guess once."),
)

#: Keywords of `Problem.from_matrix` that say how a file is read.
READING = _table(
    Option("edges", Kind.SWITCH, False, "MATRIX lists the edges of a graph."),
    Option("covariance", Kind.SWITCH, False, "MATRIX holds samples; use their covariance."),
    Option("paulis", Kind.SWITCH, False, "MATRIX lists Pauli terms, as 0.5 XIZ."),
    Option(
        "header", Kind.SWITCH, None, "Whether row 1 names the columns.", flag="--header/--no-header"
    ),
    Option(
        "index", Kind.SWITCH, None, "Whether column 1 labels the rows.", flag="--index/--no-index"
    ),
    Option(
        "columns",
        Kind.TEXT,
        None,
        "The columns to use, by name or as 2,4-6; of edges, the ends.",
        metavar="A,B",
    ),
    Option("weight", Kind.TEXT, None, "The edges' weight column or attribute, or none."),
    Option("variable", Kind.TEXT, None, "Which array of a file, or which sheet."),
)

#: What the command line makes a `BlackBoxEncoding` of.
BLACK_BOX = _table(
    Option("alpha", Kind.REAL, None, "With --d: its normalisation. --gap is in the same units."),
    Option("encoding_toffolis", Kind.WHOLE, None, "The Toffolis of one use."),
    Option(
        "step_toffolis", Kind.WHOLE, None, "Or those of a step of its walk, reflection included."
    ),
    Option("self_inverse", Kind.SWITCH, False, "A use is its own inverse, as a step's is."),
    Option("encoding_ancillas", Kind.WHOLE, None, "Its other qubits; by default 1."),
)

#: Keywords of `estimate` and `run`.
PLAN = _table(
    Option("method", Kind.TEXT, "tomography", "The algorithm.", choices=choices.METHODS),
    Option(
        "memory", Kind.TEXT, "qram", "What a read costs.", choices=_MemoryNames(), or_object=True
    ),
    Option(
        "schedule",
        Kind.TEXT,
        "tuned",
        "Whose constants.",
        choices=choices.SCHEDULES,
        at_any_size=True,
    ),
    Option(
        "encoding",
        Kind.TEXT,
        "auto",
        "How tomography encodes the matrix.",
        choices=choices.ENCODINGS,
        methods=("tomography",),
        at_any_size=True,
    ),
    Option(
        "task",
        Kind.TEXT,
        "vectors",
        "What tomography is asked for.",
        choices=choices.TASKS,
        methods=("tomography",),
        changes_request=True,
    ),
    Option(
        "threshold",
        Kind.REAL,
        None,
        "The middle of the gap in the matrix's units, if known.",
        methods=("tomography",),
        changes_request=True,
    ),
    Option(
        "precision",
        Kind.REAL,
        None,
        "For --task eigenvalue: its error, in the matrix's units.",
        methods=("tomography",),
        changes_request=True,
    ),
    Option("bands", Kind.WHOLE, None, "The bands of the banded encoding.", methods=("tomography",)),
    Option(
        "preparation",
        Kind.TEXT,
        "auto",
        "How the Gaussian walk or a Pauli sum loads its weights.",
        choices=choices.PREPARATIONS,
        at_any_size=True,
    ),
    Option("max_qubits", Kind.SIZE, None, "A cap on logical qubits."),
    Option(
        "entry_toffolis",
        Kind.WHOLE,
        None,
        "The cost of computing one entry of the matrix.",
        at_any_size=True,
    ),
    Option("oracle", Kind.OBJECT, None, "The circuit that computes an entry."),
    Option("oracle_format", Kind.OBJECT, None, "What its words mean."),
)

#: The other keywords of `estimate` and `run`. The fields of `Hardware` hold the rest of a machine.
MACHINE = _table(
    Option("hardware", Kind.TEXT, DEFAULT_PRESET, "The machine.", choices=PRESETS),
    Option("synthesis", Kind.TEXT, None, "How rotations become T gates.", choices=SYNTHESES),
)


def foreign_to(method: str, values: Mapping[str, Any]) -> list[Option]:
    """The options that are set among these values, and that belong to other methods."""
    return [
        option
        for name, option in PLAN.items()
        if name in values and not option.is_default(values[name]) and not option.applies_to(method)
    ]


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `estimate`, with the default for any that would tune another method."""
    for name, option in PLAN.items():
        option.check(values[name])
    found = {name: values[name] for name in PLAN}
    for option in foreign_to(values["method"], values):
        if option.changes_request:
            raise InputError(option.misplaced)
        # The frames above this one are `estimate` and its decorator.
        warnings.warn(f"the method {values['method']} ignores {option.name}", stacklevel=4)
        found[option.name] = option.default
    return found


def in_comparison(method: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """These keywords of `estimate`, less those that only tune other methods."""
    others = [option for option in foreign_to(method, values) if not option.changes_request]
    for option in others:
        option.check(values[option.name])
    dropped = {option.name for option in others}
    return {name: value for name, value in values.items() if name not in dropped}


def require_at_any_size(values: Mapping[str, Any]) -> None:
    """Refuse a keyword that a study over many sizes does not take."""
    known = [name for name, option in PLAN.items() if option.at_any_size]
    for name in values:
        choices.require_choice("option", name, known)
