"""Correction to the chromatic scale."""

import notes
import numpy as np
from clip import Clip, hertz
from measures import ASTRAY, CENTRE, INFLECTION, LEVEL, TUNING, Scores
from scores import Signal, level_error, tuning

# A note whose centre cannot be heard counts as this many cents off: as far as any pitch can be.
LOST_CENTS = 50


def hard(clip: Clip) -> Scores:
    """Each note must sit on its key, whatever its vibrato does."""
    output = clip.play("correction=100", "correction-time=0", "formant=100")
    take = clip.take
    wanted = hertz(notes.spread(notes.meant(clip), take.times))
    known = ~np.isnan(wanted)
    cents, astray = tuning(output, clip.rate, take.times[known], wanted[known], take.search)
    return {TUNING: cents, ASTRAY: astray, LEVEL: level_error(take, output)}


def gentle(clip: Clip) -> Scores:
    """Each note's centre must come to its key, and the movement about that centre must stay."""
    output = clip.play("correction=100", "correction-time=150", "formant=100")
    times = notes.moments(clip)
    sung, tuned = (notes.keys(clip, sound, times) for sound in (clip.sound, output))
    wanted = notes.spread(notes.meant(clip), times)
    known = ~np.isnan(wanted + notes.centres(sung))

    def mean_cents(semitones: Signal) -> float:
        return float(np.mean(np.fmin(100 * np.abs(semitones[known]), LOST_CENTS)))

    moved = tuned - sung
    return {
        CENTRE: mean_cents(notes.centres(tuned) - wanted),
        INFLECTION: mean_cents(moved - notes.centres(moved)),
    }
