"""Lines whose notes are known, played by FluidSynth on the recorded notes of a sound font."""

import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from clip import Clip, Note
from scores import Signal

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
RATE = 48_000
# The seconds of silence before the first note, in which only the room is heard, and after the last.
REST_SECONDS = 0.3
# The seconds between two moves of the bend wheel: short enough to be heard as a glide.
BEND_SECONDS = 0.002
# The wheel's centre, and its steps in a cent at General MIDI's range of two semitones.
BEND_CENTRE = 8192
BEND_PER_CENT = 8192 / 200
# A usual rate for a singer's vibrato, in hertz, and the seconds that it takes to grow.
VIBRATO_HERTZ = 5.5
VIBRATO_GROWTH_SECONDS = 0.3
# The time constant, in seconds, with which a singer comes up to a note.
SCOOP_SECONDS = 0.04
# A firm touch, out of 127, so that each note has a clear attack.
VELOCITY = 100


@dataclass(frozen=True)
class Melody:
    # The General MIDI program, from 0.
    program: int
    keys: tuple[int, ...]
    # The seconds from one note to the next, and the share of them for which its key is down.
    pace: float = 0.4
    held: float = 1.0
    # The cents by which the notes are sharp and flat in turn, start flat, and swing either way.
    detuning: float = 0
    scoop: float = 0
    vibrato: float = 0

    def __call__(self) -> Clip:
        starts = [REST_SECONDS + self.pace * index for index in range(len(self.keys))]
        notes = tuple(
            Note(start, start + self.held * self.pace, key)
            for start, key in zip(starts, self.keys, strict=True)
        )
        seconds = notes[-1].end + REST_SECONDS
        return Clip(synthesise(self._messages(notes), seconds), RATE, notes)

    def _messages(self, notes: tuple[Note, ...]) -> list[tuple[float, bytes]]:
        messages = [(0.0, bytes([0xC0, self.program]))]
        for index, (start, end, key) in enumerate(notes):
            ages = np.arange(0, end - start - BEND_SECONDS, BEND_SECONDS)
            swing = self.vibrato * np.minimum(ages / VIBRATO_GROWTH_SECONDS, 1)
            cents = self.detuning * (-1) ** index - self.scoop * np.exp(-ages / SCOOP_SECONDS)
            cents += swing * np.sin(2 * np.pi * VIBRATO_HERTZ * ages)
            for age, bend in zip(
                ages, (BEND_CENTRE + BEND_PER_CENT * cents).astype(int), strict=True
            ):
                messages.append((start + float(age), bytes([0xE0, bend & 127, bend >> 7])))
            messages += [(start, bytes([0x90, key, VELOCITY])), (end, bytes([0x80, key, 0]))]
        return messages


def synthesise(messages: list[tuple[float, bytes]], seconds: float) -> Signal:
    with tempfile.TemporaryDirectory() as folder:
        score, raw = Path(folder, "score.mid"), Path(folder, "sound.f32")
        score.write_bytes(midi_file(messages, seconds))
        dry = ["--reverb=no", "--chorus=no", "-o", "synth.dynamic-sample-loading=1"]
        output = ["-r", str(RATE), "-T", "raw", "-O", "float", "-E", "little", "-F", str(raw)]
        subprocess.run(["fluidsynth", "-niq", *dry, *output, SOUND_FONT, score], check=True)
        return np.fromfile(raw, "<f4")[::2].astype(np.float64)[: round(seconds * RATE)]


def midi_file(messages: list[tuple[float, bytes]], seconds: float) -> bytes:
    """One track with 500 ticks to the beat, which makes a tick 1 ms at the default tempo."""
    timed = [(round(1000 * time), data) for time, data in [*messages, (seconds, b"\xff\x2f\x00")]]
    track, now = b"", 0
    for tick, data in sorted(timed, key=lambda message: message[0]):
        high, low = divmod(tick - now, 128)
        track += bytes([128 | high, low]) + data
        now = tick
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track
