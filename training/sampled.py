"""Single notes and drums from two General MIDI sound fonts, both under the MIT licence."""

import subprocess
import tempfile
from collections.abc import Sequence
from typing import NamedTuple

import mido
import numpy as np
import soundfile
import soxr
from spectra import RATE, Signal

FONTS = ("FluidR3_GM", "MuseScore_General_Full")

# Programs that sound other notes than their key, such as bells and organ mixtures, are left out.
PROGRAMS = {
    "piano": (0, 1, 2, 3),
    "keyboard": (4, 5, 6, 7, 8, 11, 12, 15, 46),
    "guitar": (24, 25, 26, 27, 28, 105, 107),
    "bass": (32, 33, 34, 35, 36, 38, 39, 43),
    "pad": (20, 21, 48, 49, 50, 52, 53, 54, 61, 62, 90),
    "lead": (22, 29, 30, 40, 41, 42, 56, 57, 60, 64, 65, 66, 68, 70, 71, 73, 74, 80, 81),
}
RANGES = {
    "piano": range(24, 105, 2),
    "keyboard": range(33, 103, 4),
    "guitar": range(36, 90, 3),
    "bass": range(24, 64, 3),
    "pad": range(33, 96, 5),
    "lead": range(33, 101, 5),
}
VELOCITIES = (48, 82, 116)
NOTE_SECONDS = 3.0

# The standard, room, power and jazz kits, without their whistles, bells and blocks, which have
# notes.
KITS, DRUMS = (0, 8, 16, 32), (*range(35, 53), 54, 55, 57, 59, 62, 63, 64, 69, 70)
DRUM_CHANNEL, ALL_SOUND_OFF = 9, 120


class Instrument(NamedTuple):
    family: str
    keys: range
    # By velocity, key and sample.
    notes: Signal


def played(font: str, program: int, keys: Sequence[int], channel: int = 0) -> Signal:
    song = mido.MidiFile(ticks_per_beat=500)  # At the usual tempo, a tick is a millisecond.
    track, held, gap = song.add_track(), round(1000 * NOTE_SECONDS), 100
    track.append(mido.Message("program_change", channel=channel, program=program))
    for velocity in VELOCITIES:
        for key in keys:
            track.append(mido.Message("note_on", channel=channel, note=key, velocity=velocity))
            stop = mido.Message("control_change", channel=channel, control=ALL_SOUND_OFF)
            track.extend([stop.copy(time=held), stop.copy(time=gap)])
    with tempfile.TemporaryDirectory() as folder:
        song.save(f"{folder}/in.mid")
        options = f"-niq -R0 -C0 -r {2 * RATE} -O float -o synth.dynamic-sample-loading=1"
        command = f"fluidsynth {options} -F out.wav /usr/share/sounds/sf2/{font}.sf2 in.mid"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        stereo, rate = soundfile.read(f"{folder}/out.wav", dtype="float32")
    sound, step = (
        soxr.resample(stereo[:, 0] + stereo[:, 1], rate, RATE),
        (held + gap) * RATE // 1000,
    )
    notes = np.pad(sound, (0, step))[: step * len(keys) * len(VELOCITIES)]
    notes = notes.reshape(len(VELOCITIES), len(keys), step)[..., : held * RATE // 1000]
    return np.asarray(notes, np.float32)


def instrument(font: str, family: str, program: int) -> Instrument:
    return Instrument(family, RANGES[family], played(font, program, RANGES[family]))


def kit(font: str, program: int) -> Signal:
    """By velocity, drum and sample."""
    return played(font, program, DRUMS, DRUM_CHANNEL)[..., :RATE]
