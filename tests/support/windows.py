"""What phase estimation with a window gives, from its definition."""

import numpy as np


def outcome_distribution(window, phase):
    """The exact probabilities of each outcome y, which estimates `phase` as 2πy/N."""
    spectrum = np.fft.fft(window * np.exp(1j * phase * (np.arange(len(window)) - len(window) // 2)))
    return np.abs(spectrum) ** 2 / len(window)
