"""Speed below 1."""

import notes
import numpy as np
from clip import Clip
from measures import ASTRAY, BROKEN, LEVEL, SPECTRUM, TUNING, Scores
from scores import Signal, level_error, spectrum_error, tuning

# The seconds that the sound may fall behind, short of the 10 s at which the history runs out.
LONGEST_LAG_SECONDS = 9


def slowly(clip: Clip, speed: float) -> Signal:
    """All of the clip, so that a moment at `time` comes out at `time / speed`."""
    # A timed change waits out the latency, so the slowing starts with the sound.
    start = 1 / clip.rate
    return clip.play("retrigger=off", f"speed={speed}@{start}", seconds=clip.seconds / speed)


def stretched(clip: Clip, speed: float) -> Scores:
    """Each moment must keep its pitch, its spectrum and its level."""
    clip = clip.first(LONGEST_LAG_SECONDS * speed / (1 - speed))
    take, output = clip.take, slowly(clip, speed)
    cents, astray = tuning(output, clip.rate, take.times / speed, take.hertz, take.search)
    return {
        TUNING: cents,
        ASTRAY: astray,
        SPECTRUM: spectrum_error(take, output, speed),
        LEVEL: level_error(take, output, speed),
    }


def in_time(clip: Clip, speed: float) -> Scores:
    """Slow motion returns to the present at each note, so the melody must keep its timing."""
    times = notes.moments(clip)
    wanted = notes.spread(notes.meant(clip), times)
    errors = np.abs(notes.keys(clip, clip.play(f"speed={speed}"), times) - wanted)
    return {BROKEN: float(100 * np.mean(~(errors[~np.isnan(wanted)] < 0.5)))}
