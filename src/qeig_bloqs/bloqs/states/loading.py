"""The ways to load weights, from which a plan takes the cheapest."""

from __future__ import annotations

import abc

import attrs

from qeig_bloqs.bloqs.memory.models import Memory
from qeig_bloqs.bloqs.states.alias import AliasSampling
from qeig_bloqs.bloqs.states.preparation import KPStatePreparation
from qeig_bloqs.bloqs.states.prices import alias_sampling, angle_bits, tree
from qeig_bloqs.bloqs.states.weights import TreeAmplitudes, TreeSquares, Weights
from qeig_bloqs.choices import PREPARATIONS, require_choice
from qeig_bloqs.numerics import kp_tree
from qeig_bloqs.numerics.prices import D, Expr, Names, Price, log2, n, sqrt
from qeig_bloqs.numerics.symbolic import Int, Real, ceil_log2, is_symbolic, maximum, named


class Preparation(abc.ABC):
    """How the Gaussian walk and a Pauli sum load their weights.

    To add one, list it in `_ALL` and its name in `choices.PREPARATIONS`.

    Attributes:
        name: the value of `--preparation`, which its weights carry as `kind`.
    """

    name: str

    @abc.abstractmethod
    def for_vector(self, d: Int, error: Real, memory: Memory) -> Weights:
        """Weights whose `rounded` is within `error` of any real unit vector, in the 2-norm."""

    @abc.abstractmethod
    def for_terms(self, terms: Int, error: Real, memory: Memory) -> Weights:
        """Weights for numbers of at least 0, whose coefficients add up to 1, within `error`."""

    @abc.abstractmethod
    def largest_scale(self, d: Expr) -> Expr:
        """That of `for_vector`, for the short formulas, in which D is d padded."""

    @abc.abstractmethod
    def price(self, error: Expr, memory: Memory, names: Names) -> tuple[Price, Expr]:
        """The gates of `for_vector` before and after a selection, and the ancillas that it adds."""


@attrs.frozen
class ByTree(Preparation):
    """One rotation by a looked-up angle for each qubit of the index, as in the paper."""

    name = TreeAmplitudes.kind

    def for_vector(self, d: Int, error: Real, memory: Memory) -> Weights:
        bits = named("b", kp_tree.angle_bits(d, error))
        return TreeAmplitudes(KPStatePreparation(d, bits, memory))

    def for_terms(self, terms: Int, error: Real, memory: Memory) -> Weights:
        bits = named("b_A", kp_tree.angle_bits(terms, error / 2))
        return TreeSquares(KPStatePreparation(terms, bits, memory, holds="coefficient"))

    def largest_scale(self, d: Expr) -> Expr:
        return sqrt(D)

    def price(self, error: Expr, memory: Memory, names: Names) -> tuple[Price, Expr]:
        """Each of the two branches takes a control, which costs a Hadamard two T gates."""
        bits = names.define("B_w", angle_bits(D, error), "the bits of an angle")
        return 2 * (tree(D, bits, memory) + Price(t_gates=2 * n)), n + 1


@attrs.frozen
class ByAlias(Preparation):
    """`AliasSampling`. docs/theory/gaussian.md bounds its rounding."""

    name = AliasSampling.kind

    def for_vector(self, d: Int, error: Real, memory: Memory) -> Weights:
        return AliasSampling(d, named("mu", maximum(ceil_log2(1 / (2 * error)), 1)), memory)

    def for_terms(self, terms: Int, error: Real, memory: Memory) -> Weights:
        bits = maximum(ceil_log2(terms / (2 * error)) - ceil_log2(terms), 1)
        return AliasSampling(terms, named("mu_A", bits), memory, False, "coefficient")

    def largest_scale(self, d: Expr) -> Expr:
        return sqrt(d)

    def price(self, error: Expr, memory: Memory, names: Names) -> tuple[Price, Expr]:
        bits = names.define("mu", log2(1 / error), "the keep bits of alias sampling")
        return alias_sampling(D, bits, memory, undone=True), n + bits


_ALL = ALIAS, KP_TREE = ByAlias(), ByTree()


def preparations(asked: str, *sizes: Real) -> tuple[Preparation, ...]:
    """The candidates that a name stands for: the first alone, if a symbol rules out comparing."""
    require_choice("preparation", asked, PREPARATIONS)
    found = tuple(kind for kind in _ALL if asked in ("auto", kind.name))
    return found[:1] if is_symbolic(*sizes) else found
