"""What the network sees. `engine/src/analysis/finder/spectra.rs` computes the same, live."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

Signal = NDArray[np.float32]
Random = np.random.Generator

# The rate of the engine's filtered input, when the host's is 48 kHz, and the samples in a frame.
RATE, HOP = 12_000, 128

# The long window parts low notes, and the short one times attacks.
WINDOWS = (2048, 768, 320)
SIZE = WINDOWS[0]

# The keys that can be found, and those whose frequencies the spectra cover.
KEYS, HEARD_KEYS = range(24, 104), range(12, 112)
BINS_PER_KEY = 3

# The power that stands for silence (−120 dB).
SILENCE = 1e-12


def hertz_of(key: float) -> float:
    return float(440 * 2 ** ((key - 69) / 12))


def lopsided(length: int) -> Signal:
    """A window that rises slowly and falls quickly, so that the newest sound weighs most."""
    age, fall = np.arange(length) + 0.5, length / 5
    turns = np.where(age < fall, age / fall, (length - age) / (length - fall))
    window = np.sin(np.pi / 2 * turns)[::-1] ** 2
    return np.asarray(window / window.sum(), np.float32)


@cache
def triangles(rate: float) -> sparse.csr_array:
    """The weights that take powers from a linear scale of frequency to a logarithmic one."""
    steps = np.arange(HEARD_KEYS.start * BINS_PER_KEY, HEARD_KEYS.stop * BINS_PER_KEY)
    centres = np.array([[hertz_of(step / BINS_PER_KEY) * SIZE / rate] for step in steps])
    widths = np.maximum(1, centres * (2 ** (1 / 12 / BINS_PER_KEY) - 1))
    weights = np.maximum(0, 1 - np.abs(np.arange(SIZE // 2 + 1) - centres) / widths)
    return sparse.csr_array(weights.astype(np.float32))


def decibels(sound: Signal, rate: float = RATE) -> Signal:
    """By frame, window and bin. Frame n has heard (n + 1) * HOP samples."""
    past = np.lib.stride_tricks.sliding_window_view(np.pad(sound, (SIZE, 0)), SIZE)[HOP::HOP]
    powers = (np.abs(fft.rfft(past[:, -it:] * lopsided(it), SIZE)) ** 2 for it in WINDOWS)
    bins = np.stack([(triangles(rate) @ power.T).T for power in powers], axis=1)
    return np.asarray(10 * np.log10(bins + SILENCE), np.float32)
