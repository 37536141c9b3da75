"""Polyphony, on sound that has several notes at once."""

from clip import Clip
from measures import LEVEL, SPECTRUM, WARBLE, Scores
from scores import chord_errors

# The windows for the spectrum, in seconds. One hears smeared attacks, and the other a warble.
SHORT_SECONDS, LONG_SECONDS = 0.085, 0.4


def shifted(clip: Clip, semitones: float, polyphony: str = "on") -> Scores:
    """The right answer is the resampled input, moment by moment."""
    output = clip.play(f"pitch={semitones}", f"polyphony={polyphony}")
    short, long = (
        chord_errors(clip.sound, output, clip.rate, 2 ** (semitones / 12), seconds)
        for seconds in (SHORT_SECONDS, LONG_SECONDS)
    )
    return {SPECTRUM: short[0], WARBLE: long[0], LEVEL: short[1]}
