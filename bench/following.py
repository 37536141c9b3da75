"""Measures the live engine's pitch tracking, and its true delay when Latency is set to `Live`."""

from pathlib import Path

import numpy as np
from contestants import engine, untangle
from scores import Signal, pitch

# An attack's peak is at least this many times (18 dB) the peak of the sound before it.
ATTACK_RISE = 8


def tracking(path: Path, sound: Signal, rate: int) -> Signal:
    """Returns the tracker's error in cents at each pitched moment, or NaN where it finds no pitch.

    The ground truth is `NAME.f0.csv`, with seconds and hertz on each line. If there is no such
    file, Praat's estimate is used.
    """
    annotation = path.with_suffix(".f0.csv")
    if annotation.exists():
        times, truth = np.loadtxt(annotation, delimiter=",").T
    else:
        times = np.arange(0.05, len(sound) / rate - 0.05, 0.01)
        usual = float(np.nanmedian(pitch(sound, rate, times, 35, 2400)))
        truth = pitch(sound, rate, times, max(usual / 1.8, 30), usual * 1.8)
    marks = engine(sound, "track", rate).reshape(-1, 2)
    counted = (truth > 0) & (times < marks[-1, 0])
    found = marks[np.round(times[counted] / marks[1, 0]).astype(int), 1]
    return np.asarray(1200 * np.log2(np.where(found > 0, found, np.nan) / truth[counted]))


def envelope(sound: Signal, rate: int) -> Signal:
    window = np.hanning(round(0.06 * rate))
    size = len(sound) + len(window)
    power = np.fft.irfft(np.fft.rfft(sound**2, size) * np.fft.rfft(window, size), size)
    return np.asarray(np.sqrt(np.abs(power)))


def live_delays(sound: Signal, rate: int, semitones: float) -> tuple[float, list[float]]:
    """Returns the delay of the whole envelope, and the delay of each attack, in milliseconds."""
    shifted = untangle(sound, rate, semitones, "Live")
    before, after = (np.diff(envelope(x, rate)) for x in (sound, shifted))
    size = 2 * len(before)
    products = np.fft.irfft(np.fft.rfft(after, size) * np.fft.rfft(before, size).conj())
    overall = float(products[: rate // 20].argmax())

    # An attack is a 5 ms block whose peak is far above the peak of the 30 ms before it.
    step = rate // 200
    peaks = np.abs(sound[: len(sound) // step * step]).reshape(-1, step).max(axis=1)
    attacks = []
    for index in range(7, len(peaks) - 8):
        if peaks[index] > max(ATTACK_RISE * peaks[index - 7 : index - 1].max(), 0.1 * peaks.max()):
            region = slice((index - 2) * step, (index + 8) * step)
            start, late = (
                np.argmax(np.abs(x[region]) > 0.5 * peaks[index]) for x in (sound, shifted)
            )
            attacks.append(1000 * float(late - start) / rate)
    return 1000 * overall / rate, attacks
