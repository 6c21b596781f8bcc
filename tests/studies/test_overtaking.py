"""The search, against a scan of every octave."""

import functools
import math

from qeig_bloqs.studies.overtaking import Search

LAST = 319


def search(curve, **options):
    seen = {}
    finding = Search(lambda k: seen.setdefault(k, curve(k)), seen, 1, LAST, **options).run()
    return finding, seen


def scanned(curve):
    last_behind = max((k for k in range(1, LAST + 1) if curve(k) >= 0), default=0)
    return None if last_behind == LAST else last_behind + 1


def sawtooth(height, k):
    """A window that doubles in three octaves of four, times a logarithm."""
    return height + math.ceil(0.75 * k) - k + math.log2(k) - 6


def test_a_sawtooth_is_followed_to_its_last_crossing():
    for sevenths in range(-70, 620):
        curve = functools.partial(sawtooth, sevenths / 7)
        finding, seen = search(curve)
        assert finding.ahead_from == scanned(curve)
        assert len(seen) <= 16 or curve(1) < 0


def test_a_brief_lead_is_not_the_crossover():
    def curve(k):
        return {100: -0.05, 101: -0.01, 102: 0.02}.get(k, (99.9 - k) / 4)

    assert search(curve)[0].ahead_from == 103


def test_a_curve_that_rises_first_is_not_given_up():
    def curve(k):
        return min(10 + k / 20, (200.5 - k) / 3)

    assert search(curve)[0].ahead_from == 201
    finding, seen = search(curve, rise_is_final=True)
    assert (finding.ahead_from, finding.falling, sorted(seen)) == (None, False, [32, 64])


def test_a_lead_that_is_lost_is_none():
    finding, _ = search(lambda k: math.log2(k / 200))
    assert (finding.ahead_from, finding.falling, finding.span[1]) == (None, False, LAST)


def test_gaining_too_slowly_differs_from_never():
    finding, _ = search(lambda k: 100 - k / 4)
    assert (finding.ahead_from, finding.falling) == (None, True)
