"""How well the live engine follows a recording: its tracker, and its delay in `Live`."""

from pathlib import Path

import numpy as np
from contestants import engine, untangle
from scores import Signal, attack_delays, pitch


def tracking(path: Path, sound: Signal, rate: int) -> Signal:
    """Cents off at each pitched moment, or NaN where the tracker hears no pitch.

    The truth is `NAME.f0.csv`, with seconds and hertz on each line, or else Praat's estimate.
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
    """Milliseconds by which the whole envelope is late, and by which each attack is."""
    shifted = untangle(sound, rate, semitones, "Live")
    before, after = (np.diff(envelope(x, rate)) for x in (sound, shifted))
    size = 2 * len(before)
    products = np.fft.irfft(np.fft.rfft(after, size) * np.fft.rfft(before, size).conj())
    overall = float(products[: rate // 20].argmax())
    return 1000 * overall / rate, attack_delays(sound, shifted, rate)
