"""Chords in C major, which FluidSynth can play again with each note moved by its own interval."""

from collections.abc import Callable
from dataclasses import dataclass

from clip import Clip, Note
from melodies import BEND_CENTRE, RATE, REST_SECONDS, VELOCITY, synthesise
from scores import Signal

# A guitar's open chords, and a pianist's: C, F, G and A minor.
OPEN = ((48, 52, 55, 60, 64), (53, 57, 60, 65), (43, 47, 50, 55, 59, 67), (45, 52, 57, 60, 64))
SPREAD = ((48, 55, 64, 72), (41, 57, 60, 69), (43, 59, 62, 67), (45, 60, 64, 71))

# Each note has a channel, so that the wheel moves it alone and it keeps its sample. 9 is for drums.
CHANNELS = (*range(9), *range(10, 16))
BEND_RANGE_SEMITONES = 12
# General MIDI's kick, hi-hat, snare and hi-hat, and the seconds from each to the next.
BEAT, BEAT_SECONDS = (36, 42, 38, 42), 0.3


@dataclass(frozen=True)
class Progression:
    # The General MIDI program, from 0.
    program: int
    chords: tuple[tuple[int, ...], ...]
    # The seconds from one string to the next, and from one chord to the next. All ring until then.
    spacing: float
    pace: float = 1.2
    has_drums: bool = False

    def __call__(self) -> Clip:
        return Clip(self.play(lambda _: 0), RATE, self.notes(), self.play)

    def notes(self) -> tuple[Note, ...]:
        starts = [REST_SECONDS + self.pace * index for index in range(len(self.chords))]
        return tuple(
            Note(start + self.spacing * string, start + self.pace, key)
            for start, chord in zip(starts, self.chords, strict=True)
            for string, key in enumerate(chord)
        )

    def play(self, move: Callable[[int], float]) -> Signal:
        notes, messages = self.notes(), []
        for channel in CHANNELS:
            reach = [(101, 0), (100, 0), (6, BEND_RANGE_SEMITONES)]
            messages += [(0.0, bytes([0xB0 | channel, *controller])) for controller in reach]
            messages.append((0.0, bytes([0xC0 | channel, self.program])))
        for index, (start, end, key) in enumerate(notes):
            channel = CHANNELS[index % len(CHANNELS)]
            bend = round(BEND_CENTRE * (1 + move(key) / BEND_RANGE_SEMITONES))
            messages.append((start, bytes([0xE0 | channel, bend & 127, bend >> 7])))
            messages.append((start, bytes([0x90 | channel, key, VELOCITY])))
            messages.append((end, bytes([0x80 | channel, key, 0])))
        for hit in range(self.has_drums * round(len(self.chords) * self.pace / BEAT_SECONDS)):
            drum = bytes([0x99, BEAT[hit % len(BEAT)], VELOCITY])
            messages.append((REST_SECONDS + hit * BEAT_SECONDS, drum))
        return synthesise(messages, notes[-1].end + REST_SECONDS)
