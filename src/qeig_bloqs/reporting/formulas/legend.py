"""What every symbol and function in a formula means."""

from __future__ import annotations

import re
from typing import Any

import attrs
import sympy

from qeig_bloqs.algorithms.tomography import cheapest
from qeig_bloqs.bloqs.memory.unary import branch_nodes
from qeig_bloqs.bloqs.transforms.prices import series_degree
from qeig_bloqs.numerics import (
    jacobi_anger,
    kernel,
    peak,
    random_block,
    sample_schedule,
    sampling,
    symbolic,
)
from qeig_bloqs.numerics.symbolic import Name, ceil, ceil_log2

#: The five costs, under the names that an `Estimate` gives them.
RESULTS = {
    "toffoli": Name("Tof"),
    "t_count": Name("T"),
    "matrix_queries": Name("Q"),
    "vector_queries": Name("V"),
    "logical_qubits": Name("W"),
}
USES = Name("U")
#: Each cost's symbol and what it counts, in the order in which they are printed.
COSTS = {
    "encoding_uses": (USES, "uses of the encoding"),
    "matrix_queries": (RESULTS["matrix_queries"], "reads of the matrix"),
    "vector_queries": (RESULTS["vector_queries"], "reads of vectors"),
    "toffoli": (RESULTS["toffoli"], "Toffolis"),
    "t_count": (RESULTS["t_count"], "all T gates"),
    "logical_qubits": (RESULTS["logical_qubits"], "qubits"),
}
#: The main rows, in order, under the names that a reader knows.
TITLES = {
    "table_lookup_qrom": "QROM",
    "table_lookup_qroam": "QROAM",
    "table_lookup_bucket": "Bucket-brigade QRAM",
    "kp_state_preparation": "KP-tree preparation",
    "walk_phase_estimation": "Gaussian phase estimation",
    "hamiltonian_simulation": "Qubitization",
    "projector": "QSVT projector",
    "refined_tomography": "Tomography of a state",
    "real_entrywise_encoding": "Entrywise encoding, real",
    "real_sparse_encoding": "Sparse encoding, real",
    "span_encoding": "Span encoding",
    "banded_encoding": "Banded encoding",
    "frobenius_encoding": "Frobenius encoding",
    "gaussian": "Gaussian algorithm",
    "tomography": "Tomography algorithm",
    "tomography_of_several": "Tomography for q ≥ 2",
    "alias_sampling": "Alias sampling",
}
#: Those that the default table leaves out.
BY_NAME_ONLY = {"banded_encoding", "tomography_of_several", "alias_sampling"}
RESERVED = {*(name.name for name, _ in COSTS.values()), "e", "pi", "beta"}

INPUTS = {
    "d": "the dimension, or the length of a table",
    "s": "the most nonzeros in a row",
    "q": "the number of eigenvectors",
    "gamma": "the gap after the last wanted eigenvalue, at norm 1",
    "epsilon": "the error allowed",
    "delta": "the chance of missing that",
    "b": "the bits of a word, a stored magnitude or an angle",
    "m": "the qubits of a window",
    "k": "a number of repetitions, half a polynomial's degree, or a bound on marked items",
    "t": "the duration of a simulation, or the gain of an amplification",
    "C": "the Toffolis of computing one entry",
}
PADDED = {
    "D": "d rounded up to a power of two",
    "S": "s rounded up to a power of two",
    "n": "⌈log₂ d⌉",
    "n_s": "⌈log₂ s⌉",
}


@attrs.frozen
class Function:
    """A function in the legend, with a closed-form upper bound if a search computes it."""

    call: Any
    meaning: str
    bound: Any = None


def functions() -> dict[str, Function]:
    """By the name under which each occurs in an expression."""
    x, y = sympy.symbols("x y", positive=True)
    noise = sympy.symbols("D m N p delta F T w q", positive=True)
    return {
        "ceil": Function(ceil(x), "x rounded up"),
        "floor": Function(symbolic.floor(x), "x rounded down"),
        "bits": Function(ceil_log2(x), "the bits that address x items, and 0 for x below 1"),
        "positive": Function(symbolic.positive(x), "1 if x is positive, otherwise 0"),
        "quotient": Function(symbolic.quotient(x, y), "x/y rounded down"),
        "nodes": Function(
            branch_nodes(x),
            "the Ands of unary iteration over x items: x − 1, plus the zeros among the binary "
            "digits of x − 1",
            x - 1 + ceil_log2(x),
        ),
        "samples": Function(
            sampling.samples(*noise),
            "the samples of each of m vectors of length D, norm N and p parts at which an error F, "
            "the noise, and w times its part in q dimensions stay below T but for a chance δ; "
            "the manual's page on tomography derives it",
        ),
        "plain_samples": Function(
            sampling.plain_samples(*noise), "the same by the triangle inequality"
        ),
        "inside_samples": Function(
            sampling.inside_samples(*noise[:5], *noise[6::2]),
            "the samples at which the noise in q dimensions stays below T",
        ),
        "least_singular_value": Function(
            random_block.least_singular_value(noise[8], x, noise[4], noise[3]),
            "what that of a Gaussian matrix of q rows and q − 1 + x columns exceeds, but for a "
            "chance δ",
        ),
        "greatest_length": Function(
            random_block.greatest_length(x, noise[4], noise[3]),
            "the 2-norm that x Gaussians exceed with the chance δ",
        ),
        **{name: Function(*choice) for name, choice in cheapest.legend().items()},
        "beta": Function(
            kernel.lobe_parameter(y),
            "the degree per unit of width of a smoothed step with ripple y: the root β of "
            "π β I(β) = 2 + 1/y, where I is the modified Bessel function of order 1",
            sympy.log(3 + 1 / y),
        ),
        "peak_half_degree": Function(
            peak.Peak(x, y).half_degree,
            "half the degree at which a test tells a norm of x from none, but for a chance y",
            sympy.log(16 / (7 * sympy.sqrt(y))) / (2 * x) + 1,
        ),
        "attempts": Function(
            sample_schedule.attempts(x, y),
            "the fewest tries of chance x that all miss with a chance of at most y",
            sympy.log(1 / y) / x + 1,
        ),
        **{
            f"sample_{name}": Function(
                part(*sympy.symbols("a delta x y", positive=True)),
                f"{meaning}, in the cheapest sampling of a guess of overlap a to x·α, where y is 1 "
                "for an order by value; the manual's page on one eigenvalue derives it",
            )
            for name, (part, meaning) in sample_schedule.PARTS.items()
        },
        "jacobi_anger": Function(
            jacobi_anger.degree(x, y),
            "the least degree at which the Chebyshev series of time evolution for time x is "
            "within y",
            series_degree(x, y),
        ),
    }


#: Shorter subscripts for the cost of a callee, by the last word of its class.
SHORT_WORDS = {
    "Preparation": "prep",
    "Amplification": "amplify",
    "Estimation": "estimate",
    "Estimator": "estimate",
    "Encoding": "encode",
    "Reflection": "reflect",
    "Simulation": "evolve",
    "Tomography": "learn",
    "Projector": "project",
}

_FIELD_ROLES = {
    "bitsize": ("n", "qubits"),
    "angle_bits": ("b_a", "bits per angle"),
    "width": ("s_w", "width"),
    "times": ("N", "repetitions"),
    "samples": ("N_s", "samples"),
    "degree": ("N_deg", "degree"),
    "rounds": ("N_r", "rounds"),
    "iterations": ("N_it", "iterations"),
    "skip": ("k_skip", "leading bits skipped"),
    "gain": ("G", "gain"),
    "error": ("epsilon_a", "error"),
    "rotation_eps": ("epsilon_R", "precision of each rotation"),
}


def field_role(owner: str, field: str) -> tuple[str, str] | None:
    """The name and the meaning of a quantity that a bloq of class `owner` holds in this field."""
    if field not in _FIELD_ROLES:
        return None
    stem, meaning = _FIELD_ROLES[field]
    return stem, meaning if field in ("times", "rotation_eps") else f"{meaning}, in {owner}"


_PLAN = {
    "eta": "error of the stored matrix",
    "eta_S": "error of the encoding that keeps the guess's sector",
    "r": "relative gap of the stored matrix",
    "r_f": "the same where the top eigenvalue is least",
    "mu": "keep bits of alias sampling",
    "mu_A": "keep bits of alias sampling, for the terms' weights",
    "a": "overlap of the guess, less what the encoding's error takes",
    "g": "contraction of the squared error per iteration",
    "L_exact": "iterations that an epoch needs",
    "L": "iterations of an epoch",
    "p_1": "chance that the first start is poor",
    "J": "epochs of the first start, and of a restart",
    "I": "those of them in which the deviation rises",
    "t_n": "standard deviations that no error exceeds",
    "K": "iterations",
    "sigma": "deviation in the first epoch of a start",
    "sigma_c": "largest deviation of any epoch",
    "theta": "tangent to be reached",
    "E": "walk steps of one row, over α",
    "theta_b": "split that balances search and estimation",
    "R": "restarts, random candidates, or a bound on the sum of a row above a threshold",
    "split": "size from which an entry is large",
    "k": "bits of an entry above the split",
    "f": "bits of a stored magnitude",
    "p": "bits of a stored phase",
    "u": "most large entries in a row",
    "b": "bits per angle of the vector",
    "b_A": "bits per angle of the matrix",
    "s_w": "width of the window",
    "N_w": "points of the window",
    "m_w": "qubits of the window",
    "b_w": "bits per angle of the window",
    "epsilon_w": "error of the window",
    "epsilon_R": "precision of each rotation",
    "epsilon_D": "precision of each rotation, in diamond norm",
    "epsilon_U": "error of each simulation",
    "epsilon_W": "error of the subspace",
    "delta_row": "chance that one row's estimate fails",
    "tau": "distance from the ideal distribution",
    "zeta": "accuracy of one inner product",
    "w": "width of the empty band around the threshold",
    "D": "padded dimension",
    "choice": "1 if the second of two ways is the cheaper, and otherwise 0",
    "m": "random vectors",
    "m_s": "random vectors beyond q − 1",
    "a_0": "overlap of the random vectors",
    "r_0": "longest part of a random vector in the range",
    "r_m": "typical part of a random vector in the range",
    "x_a": "1 if growth is amplified",
    "x_n": "1 if each vector has a notch",
    "a_1": "overlap after the first amplified round",
    "K_a": "later amplified rounds",
    "T_1": "tangent before the rounds that halve it",
    "K_g": "rounds of growth that halve the tangent",
    "K_r": "rounds or epochs that lower the error, before the last",
    "k_r": "rounds of refinement that halve the error",
    "beta_n": "log of twice the peak of the notch's kernel",
    "f_n": "degree of the notch per unit of width",
    "c_n": "floor of the notch",
    "N_f": "rounds that steepen the matrix in the pencil",
    "b_h": "bits per angle during amplified growth",
    "f_last": "factor by which the last round lowers the error",
    "b_g": "bits per angle during growth",
    "b_r": "bits per angle during refinement",
    "k_band": "bits between the largest entry and a band's threshold",
    "l_band": "log of the overhead of one amplification",
    "c_band": "log of the ratio between the last two thresholds",
}
_RESPELLED = {"b": "b_v", "k": "k_split", "m": "m_start", "split": "Lambda", "T": "tan_1"}


def _stem(name: str) -> str:
    return re.sub(r"_\d+$", "", name)


def plan_meaning(name: str) -> str:
    """The meaning of a name that a plan gave, which may end in a serial number."""
    return _PLAN.get(name) or _PLAN.get(_stem(name), "")


def respell(name: str) -> str:
    """A plan's name, moved out of the way of the inputs."""
    return _RESPELLED.get(_stem(name), name)
