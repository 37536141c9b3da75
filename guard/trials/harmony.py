"""Harmonies in a major scale."""

import notes
import numpy as np
from clip import Clip
from measures import ASTRAY, CONSONANTS, LEVEL, TUNING, Scores
from scores import level_error, levels, tuning

# The semitones of a major scale's notes above its first.
MAJOR = (0, 2, 4, 5, 7, 9, 11)
# The window for a level, in seconds: shorter than an "s".
WINDOW_SECONDS = 0.02


def alone(clip: Clip, steps: int) -> Scores:
    """One harmony without its lead must be the scale's interval from the pitch that is sung."""
    take = clip.take
    meant = notes.spread(notes.meant(clip), take.times)
    tonic = max(range(12), key=lambda it: int(np.isin((meant - it) % 12, MAJOR).sum()))
    known = np.isin((meant - tonic) % 12, MAJOR)
    degrees = np.searchsorted(MAJOR, (meant[known] - tonic) % 12)
    octaves, reached = np.divmod(degrees + steps, len(MAJOR))
    ratios = np.exp2(octaves + (np.take(MAJOR, reached) - np.take(MAJOR, degrees)) / 12)

    voice = (f"harmony-1-steps={steps}", "harmony-1-level=100", "lead-level=0")
    output = clip.play(f"key={tonic}", "scale=major", "formant=100", *voice)
    wanted, search = take.hertz[known] * ratios, take.search * ratios.mean()
    cents, astray = tuning(output, clip.rate, take.times[known], wanted, search)
    return {TUNING: cents, ASTRAY: astray, LEVEL: level_error(take, output)}


def choir(clip: Clip) -> Scores:
    """Four voices must add up in power on vowels, and leave each consonant to the lead."""
    voices = [f"harmony-{number}-level=100" for number in (1, 2, 3)]
    output = clip.play("scale=major", "formant=100", *voices)
    take, window = clip.take, round(WINDOW_SECONDS * clip.rate)
    gains = levels(output, take.frames, window) - levels(clip.sound, take.frames, window)
    is_vowel = np.isin(take.frames, np.round(take.times * clip.rate))
    return {
        LEVEL: float(np.mean(np.abs(gains[is_vowel] - 10 * np.log10(1 + len(voices))))),
        CONSONANTS: float(np.mean(np.abs(gains[~is_vowel]))),
    }
