"""Energies and states from a guess, beside the published figures and the best known window."""

import functools
import itertools

import numpy as np
from pages import figure, table
from scipy.signal import windows

import qeig_bloqs as qe
from qeig_bloqs.bloqs.encodings import BlackBoxEncoding

#: FeMoco by tensor hypercontraction: the system's qubits, α, a step's Toffolis, the other qubits.
BERRY = BlackBoxEncoding.from_walk(152, 781.8172, 16923, 2042)
LEE = BlackBoxEncoding.from_walk(108, 306.3, 10912, 2034)
BERRYS_GUESS = {"overlap": 0.95, "guess_toffolis": 733_000_000}
#: Their Toffolis at each δ.
BERRYS_TOTALS = {0.05: 7.27e10, 0.01: 1.38e11}

OVERLAPS, DELTAS = (0.1, 0.5, 0.9, 0.95, 0.99), (1e-6, 1e-3, 0.01, 0.021, 0.05, 0.1)

_DAY = 86_400


def energy(box: BlackBoxEncoding, **stated: float) -> qe.Estimate:
    problem = qe.Problem.from_encoding(box, which="smallest", **stated)
    return qe.estimate(problem, memory="qroam", task="eigenvalue", precision=0.001)


def energy_uses(overlap: float, delta: float) -> float:
    """In units of α over the precision."""
    return energy(BERRY, overlap=overlap, delta=delta).encoding_uses * 0.001 / BERRY.alpha


def state_uses(overlap: float) -> float:
    """In units of α over the gap."""
    problem = qe.Problem.from_encoding(BERRY, 0.01, which="smallest", overlap=overlap, delta=0.05)
    return qe.estimate(problem, task="state").encoding_uses * 0.01 / BERRY.alpha


@functools.cache
def _prolate_tails() -> tuple[np.ndarray, np.ndarray]:
    """Reaches c, and the chance that the prolate window errs by more than c over its steps."""
    reaches = np.linspace(1, 14, 53)
    inside = [windows.dpss(512, c / np.pi, 1, return_ratios=True)[1][0] for c in reaches]
    return reaches, 1 - np.array(inside)


def prolate_uses(overlap: float, delta: float) -> float:
    """The fewest steps under the union bound, with equal reaches and all of δ."""
    reaches, tails = _prolate_tails()
    fine = np.linspace(reaches[0], reaches[-1], 1301)
    kept = 1 - np.exp(np.interp(fine, reaches, np.log(tails))) / 2
    runs = np.arange(1, 2 * np.log(1 / delta) / overlap**2 + 2)[:, None]
    fails = (1 - overlap**2 * kept) ** runs - np.expm1(runs * np.log(kept))
    return float((runs * fine)[fails <= delta].min())


def dearest_against_prolate() -> tuple[float, float]:
    pairs = [(energy_uses(*x), prolate_uses(*x)) for x in itertools.product(OVERLAPS, DELTAS)]
    return max(pairs, key=lambda pair: pair[0] / pair[1])


def femoco() -> str:
    def ours(name: str, cost: qe.Estimate) -> tuple[str, ...]:
        machine = cost.physical
        physical = figure(machine.physical_qubits), figure(machine.seconds / _DAY)
        return name, figure(cost.toffoli), f"{cost.logical_qubits:,}", *physical

    rows = []
    for delta, toffolis in BERRYS_TOTALS.items():
        rows.append((f"Berry et al., δ = {delta}", figure(toffolis), "2,194", "", ""))
        rows.append(ours("this library, the same", energy(BERRY, delta=delta, **BERRYS_GUESS)))
    rows.append(("Lee et al., root-mean-square error", "5.25e9", "2,142", "4e6", "under 4"))
    rows.append(ours("this library, δ = 0.1", energy(LEE, overlap=1)))
    return table(("Estimate", "Toffolis", "Logical qubits", "Physical qubits", "Days"), rows)
