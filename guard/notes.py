"""Which notes a recording means, and which pitches a sound has, without asking the engine."""

import numpy as np
from clip import Clip, Note
from numpy.lib.stride_tricks import sliding_window_view
from scores import STEP_SECONDS, Signal, pitch

# The seconds at each end of a written note in which its neighbour may still be sounding.
EDGE_SECONDS = 0.06
# The steps over which a pitch is averaged to find its centre: 0.19 s, one swing of a vibrato.
SWING_STEPS = 15
# A centre that is within this many semitones of a key means that key, as any listener would agree.
NEAR_SEMITONES = 0.4
# The seconds for which it must stay there. Anything shorter may be a slide on its way past.
SHORTEST_SECONDS = 0.12


def moments(clip: Clip) -> Signal:
    return np.arange(0, clip.seconds, STEP_SECONDS, dtype=np.float64)


def keys(clip: Clip, sound: Signal, times: Signal) -> Signal:
    """Praat's pitch of `sound` as a MIDI key, or NaN. It is sought near the clip's own."""
    return np.asarray(69 + 12 * np.log2(pitch(sound, clip.rate, times, *clip.take.search) / 440))


def centres(line: Signal) -> Signal:
    """A line of keys without its vibrato. It is NaN near any moment that has no pitch."""
    padded = np.pad(line, SWING_STEPS // 2, constant_values=np.nan)
    return np.asarray(sliding_window_view(padded, SWING_STEPS).mean(axis=1))


def meant(clip: Clip) -> list[Note]:
    """The parts of the recording in which the note is beyond doubt."""
    if clip.written:
        return [Note(it.start + EDGE_SECONDS, it.end - EDGE_SECONDS, it.key) for it in clip.written]
    times = moments(clip)
    centre = centres(keys(clip, clip.sound, times))
    nearest = np.where(np.abs(centre - centre.round()) < NEAR_SEMITONES, centre.round(), 0)
    runs = np.split(np.arange(len(times)), np.flatnonzero(np.diff(nearest)) + 1)
    notes = [Note(times[run[0]], times[run[-1]], int(nearest[run[0]])) for run in runs]
    return [note for note in notes if note.key and note.end - note.start >= SHORTEST_SECONDS]


def spread(notes: list[Note], times: Signal) -> Signal:
    """The key that is meant at each time, or NaN."""
    line = np.full_like(times, np.nan)
    for start, end, key in notes:
        line[(times >= start) & (times <= end)] = key
    return line
