"""Unpitched sound, which must stay noise."""

import numpy as np
from clip import Clip, windows
from measures import BUZZ, LEVEL, RIPPLE, Scores
from scores import Signal, decibels

from trials.slowing import slowly

# The seconds of noise that are compared with themselves, and the delays at which a repeat is heard
# as a pitch or a flutter.
BUZZ_SECONDS = 0.1
REPEAT_SECONDS = (0.002, 0.03)
# The bins over which a spectrum is smoothed to whiten it: 500 Hz, wider than any repeat's comb.
WHITENING_BINS = 101
# Noise is scored for this many seconds, before a cymbal has died away.
NOISE_SECONDS = 1.0
# The seconds in which a spectrum shows the comb that a quick echo makes, and the hertz that count.
RIPPLE_SECONDS = 0.02
RIPPLE_HERTZ = (300, 10_000)


def shifted(clip: Clip, semitones: float) -> Scores:
    """Noise must gain no pitch, and keep its level."""
    return compare(clip, clip.play(f"pitch={semitones}"), 1)


def slowed(clip: Clip, speed: float) -> Scores:
    """The same, where each piece of it has to be heard several times."""
    short = clip.first(NOISE_SECONDS)
    return compare(short, slowly(short, speed), speed)


def compare(clip: Clip, output: Signal, speed: float) -> Scores:
    before = clip.between(clip.sound, 0, NOISE_SECONDS)
    after = clip.between(output, 0, NOISE_SECONDS / speed)
    was = np.mean(windows(before, BUZZ_SECONDS, clip.rate) ** 2, axis=1)
    stays = np.mean(windows(after, BUZZ_SECONDS / speed, clip.rate) ** 2, axis=1)
    return {
        BUZZ: float(
            np.mean([repeat(it, clip.rate) for it in windows(after, BUZZ_SECONDS, clip.rate)])
        ),
        RIPPLE: abs(ripple(after, clip.rate) - ripple(before, clip.rate)),
        LEVEL: float(np.sqrt(np.mean(decibels(stays / was) ** 2))),
    }


def repeat(sound: Signal, rate: int) -> float:
    """The highest autocorrelation of the whitened sound at an audible delay, as a percentage."""
    power = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 2 * len(sound))) ** 2
    white = power / (np.convolve(power, np.hanning(WHITENING_BINS), "same") + 1e-20)
    correlation = np.fft.irfft(white)
    shortest, longest = (round(seconds * rate) for seconds in REPEAT_SECONDS)
    return float(100 * correlation[shortest:longest].max() / correlation[0])


def ripple(sound: Signal, rate: int) -> float:
    """The decibels by which brief spectra stray from their mean. Plain noise gives 5.6."""
    pieces = windows(sound, RIPPLE_SECONDS, rate)
    low, high = (round(hertz * RIPPLE_SECONDS) for hertz in RIPPLE_HERTZ)
    powers = np.abs(np.fft.rfft(pieces * np.hanning(pieces.shape[1]))[:, low:high]) ** 2
    shares = powers / powers.mean(axis=1, keepdims=True)
    return float(np.std(decibels(shares / shares.mean(axis=0))))
