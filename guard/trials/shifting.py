"""Shifts by a fixed interval, with and without Formant."""

import numpy as np
from clip import Clip
from measures import ASTRAY, BROKEN, LEVEL, RESONANCES, SPECTRUM, TUNING, WAVESHAPE, Scores
from scores import Reference, level_error, resonance_error, tuning


def plain(clip: Clip, semitones: float, settings: tuple[str, ...] = ()) -> Scores:
    """The right answer is the resampled input, moment by moment."""
    ideal = Reference(clip.sound, clip.rate, 2 ** (semitones / 12), clip.compass)
    scores = ideal.score(clip.play(f"pitch={semitones}", *settings))
    return dict(zip((SPECTRUM, WAVESHAPE, LEVEL, TUNING, BROKEN), scores, strict=True))


def formant(clip: Clip, semitones: float) -> Scores:
    """The pitch must move by the interval, while the resonances and the level stay."""
    take, ratio = clip.take, np.exp2(semitones / 12)
    output = clip.play(f"pitch={semitones}", "formant=100")
    cents, astray = tuning(output, clip.rate, take.times, take.hertz * ratio, take.search * ratio)
    return {
        TUNING: cents,
        ASTRAY: astray,
        RESONANCES: resonance_error(take, output, ratio),
        LEVEL: level_error(take, output),
    }
