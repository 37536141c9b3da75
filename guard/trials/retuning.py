"""Each note of a chord gets its own interval. The right answer is the score, played with those."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from clip import Clip
from measures import LEVEL, SPECTRUM, Scores
from scores import Signal, chord_errors

# The window for the spectrum, in seconds: long enough to part two notes a semitone apart.
WINDOW_SECONDS = 0.17
# The semitones from each note of C major up to its third.
THIRDS = {0: 4, 2: 3, 4: 3, 5: 4, 7: 4, 9: 3, 11: 3}
# The semitones by which the keys are out of tune, in turn.
SOURNESS = (0.25, -0.2, 0.1, -0.3, 0.2, 0, -0.15)


def played(clip: Clip, move: Callable[[int], float]) -> Signal:
    assert clip.replay
    gain = float(np.std(clip.sound) / np.std(clip.replay(lambda _: 0)))
    return gain * clip.replay(move)


def scores(clip: Clip, wanted: Signal, output: Signal) -> Scores:
    spectrum, level = chord_errors(wanted, output, clip.rate, 1, WINDOW_SECONDS)
    return {SPECTRUM: spectrum, LEVEL: level}


def to_minor(clip: Clip) -> Scores:
    wanted = played(clip, lambda key: -(key % 12 in (4, 9, 11)))
    return scores(clip, wanted, clip.play("from-scale=major", "scale=minor"))


def thirds(clip: Clip) -> Scores:
    output = clip.play("scale=major", "lead-level=0", "harmony-1-level=100")
    return scores(clip, played(clip, lambda key: THIRDS[key % 12]), output)


def sour(clip: Clip) -> Scores:
    detuned = replace(clip, sound=played(clip, lambda key: SOURNESS[key % len(SOURNESS)]))
    return scores(clip, clip.sound, detuned.play("correction=100"))
