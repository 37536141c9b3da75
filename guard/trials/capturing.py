"""Capture, with a wait on each side of the note."""

from dataclasses import replace

import notes
import numpy as np
from clip import Clip, windows
from measures import LEVEL, TUNING, WAIT, Scores
from scores import STEP_SECONDS, Signal, decibels

# The seconds before and after the note in which Capture is on, and then before a key goes down.
WAIT_SECONDS = 1
# The seconds over which the note is faded as it is cut from its line, so that it has no click.
FADE_SECONDS = 0.02
# A sound has begun with the first window of these seconds that is within 20 dB of its loudest.
WINDOW_SECONDS, BEGUN_DB = 0.002, 20


def beginning(sound: Signal, rate: int) -> float:
    levels = decibels(np.mean(windows(sound, WINDOW_SECONDS, rate) ** 2, axis=1))
    return WINDOW_SECONDS * float(np.argmax(levels > levels.max() - BEGUN_DB))


def played(clip: Clip, semitones: int) -> Scores:
    """A key must sound the captured note at once, at its own level, and at the key's interval."""
    first = notes.meant(clip)[0]
    note = clip.first(first.end).sound
    note = note * np.minimum(np.arange(len(note))[::-1] / (FADE_SECONDS * clip.rate), 1)
    sound = np.pad(note, WAIT_SECONDS * clip.rate)
    take = replace(clip, sound=sound, room=None if clip.room is None else clip.room[: len(sound)])
    press = take.seconds + WAIT_SECONDS
    changes = ("capture=on", f"capture=off@{take.seconds}", f"press={60 + semitones}@{press}")
    output = take.play("source=tone", "gate=on", "loop=off", *changes, seconds=press + first.end)
    output = clip.between(output, press, press + first.end)

    late = beginning(output, clip.rate)
    dropped = beginning(note, clip.rate) - late
    times = np.arange(first.start, first.end - notes.EDGE_SECONDS, STEP_SECONDS)
    errors = notes.keys(clip, output, times - dropped) - notes.keys(clip, note, times) - semitones
    return {
        WAIT: 1000 * late,
        TUNING: float(100 * np.mean(np.fmin(np.abs(errors), 1))),
        LEVEL: abs(float(10 * np.log10(np.sum(output**2) / np.sum(note**2)))),
    }
