"""A recording as the trials get it, and its way through the engine."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from routes import Route, live
from scores import Reference, Signal

# A pitch is sought this far below and above the written notes, to allow for a scoop and a key.
SPARE_SEMITONES = (-3, 6)


def hertz(key: Signal) -> Signal:
    return 440 * 2 ** ((key - 69) / 12)


class Note(NamedTuple):
    """A MIDI key that is meant from `start` to `end`, in seconds."""

    start: float
    end: float
    key: int


@dataclass
class Clip:
    # The clean sound, from which every right answer is taken.
    sound: Signal
    rate: int
    # The notes of the score, if the sound was played from one.
    written: tuple[Note, ...] = ()
    # Plays that score again, with each key moved by so many semitones.
    replay: Callable[[Callable[[int], float]], Signal] | None = None
    # Hiss and hum of the same length, which only the engine hears.
    room: Signal | None = None
    # Frames of silence that go first, so that the sound meets the engine's ticks differently.
    nudge: int = 0
    route: Route = live
    # Settings that come before those of each trial.
    settings: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return len(self.sound) / self.rate

    @property
    def compass(self) -> tuple[float, float] | None:
        """The hertz that the written notes lie between, to keep Praat off their subharmonics."""
        if not self.written:
            return None
        keys = [note.key for note in self.written]
        low, high = hertz(np.add((min(keys), max(keys)), SPARE_SEMITONES))
        return low, high

    @cached_property
    def take(self) -> Reference:
        """Praat's pitch and the level of the clean sound, at its audible moments."""
        return Reference(self.sound, self.rate, 1, self.compass)

    def first(self, seconds: float) -> "Clip":
        frames = round(seconds * self.rate)
        room = None if self.room is None else self.room[:frames]
        return replace(self, sound=self.sound[:frames], room=room)

    def between(self, sound: Signal, start: float, end: float) -> Signal:
        return sound[max(round(start * self.rate), 0) : round(end * self.rate)]

    def play(self, *changes: str, seconds: float | None = None) -> Signal:
        """The engine's output, on time, with the input cut or padded to `seconds`."""
        return np.asarray(self.play_channels(*changes, seconds=seconds)[0])

    def play_channels(self, *changes: str, seconds: float | None = None) -> Signal:
        """The same, followed by any other channel that the route adds."""
        frames = len(self.sound) if seconds is None else round(seconds * self.rate)
        heard = self.sound if self.room is None else self.sound + self.room
        heard = np.pad(heard, (self.nudge, frames))[None, : self.nudge + frames]
        nudged = [*self.settings, *map(self._nudged, changes)]
        return self.route(heard, self.rate, nudged)[:, self.nudge :]

    def _nudged(self, change: str) -> str:
        what, _, when = change.partition("@")
        return f"{what}@{float(when) + self.nudge / self.rate}" if when else what


def windows(sound: Signal, seconds: float, rate: int) -> Signal:
    """The sound cut into rows of so many seconds."""
    length = round(seconds * rate)
    return sliding_window_view(sound, length)[::length]
