"""How promptly the sound answers a player."""

import notes
import numpy as np
from clip import Clip
from measures import TUNING, Scores

# The key that goes down, which is this many semitones above Root's default.
KEY, SEMITONES = 64, 4
# The seconds after it at which the pitch is read. Earlier, Praat's window would hold the old one.
HEARD_SECONDS = np.arange(0.015, 0.06, 0.005)


def transposed(clip: Clip) -> Scores:
    """A key that goes down in the middle of a note must move the pitch at once, without a slide."""
    meant = notes.meant(clip)
    presses = [(note.start + note.end) / 2 for note in meant]
    changes = [f"press={KEY}@{time}" for time in presses]
    changes += [f"lift={KEY}@{note.end}" for note in meant]
    output = clip.play("voices=1", *changes)
    times = np.add.outer(presses, HEARD_SECONDS).ravel()
    errors = notes.keys(clip, output, times) - notes.keys(clip, clip.sound, times) - SEMITONES
    return {TUNING: float(100 * np.mean(np.fmin(np.abs(errors), SEMITONES)))}
