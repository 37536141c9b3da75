"""Faults that are too brief for the other trials: clicks and late attacks."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import soxr
from clip import Clip, windows
from measures import CLICKS, TIMING, Scores
from scores import Signal, attack_delays, decibels

# The input is cut off at half of this rate, in hertz, which still leaves a voice two formants.
DULL_RATE = 4000
# What comes out above half of this one is the engine's own, even after a shift up by a fifth.
CLEAR_RATE = 8000
# The seconds in which a click is measured, about as long as the ear sums one.
CLICK_SECONDS = 0.005
# The share of those windows that is scored: the worst, since a few clicks spoil a phrase.
WORST_SHARE = 0.02
# The seconds between two moves of a control, which falls at a new place in each note.
MOVE_SECONDS = 0.23


def clicks(clip: Clip, settings: tuple[str, ...], moves: tuple[str, ...] = ()) -> Scores:
    """Dull sound must stay dull, with the `settings`, and while the `moves` are made in turn."""
    dull = replace(clip, sound=low_passed(clip.sound, clip.rate, DULL_RATE))
    times = np.arange(MOVE_SECONDS, clip.seconds, MOVE_SECONDS)
    changes = [f"{move}@{time}" for move, time in zip(cycle(moves), times, strict=False)]
    output = dull.play(*settings, *changes)
    added = output - low_passed(output, clip.rate, CLEAR_RATE)
    # The excerpt's own ends are abrupt.
    inner = clip.between(added, MOVE_SECONDS / 2, clip.seconds - MOVE_SECONDS / 2)
    powers = np.sort(np.mean(windows(inner, CLICK_SECONDS, clip.rate) ** 2, axis=1))
    worst = powers[-round(WORST_SHARE * len(powers)) :]
    return {CLICKS: float(decibels(worst.mean() / np.mean(dull.sound**2)))}


def attacks(clip: Clip, semitones: float, latency: str = "normal") -> Scores:
    """Each attack must come when it was played."""
    output = clip.play(f"pitch={semitones}", f"latency={latency}")
    return {TIMING: float(np.mean(np.abs(attack_delays(clip.sound, output, clip.rate))))}


def low_passed(sound: Signal, rate: int, reduced: int) -> Signal:
    """The sound without anything above half of the `reduced` rate."""
    there_and_back = soxr.resample(soxr.resample(sound, rate, reduced, "VHQ"), reduced, rate, "VHQ")
    return np.pad(there_and_back, (0, len(sound)))[: len(sound)]
