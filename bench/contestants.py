"""Wraps each pitch shifter in the same kind of function, so that all can be scored alike.

Each takes a mono sound, and returns the shifted sound aligned in time with it.
"""

import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import python_stretch
import soundfile
from bungee_python.bungee import Bungee
from scores import Signal

Shifter = Callable[[Signal, int, float], Signal]


def engine(sound: Signal, *arguments: object) -> Signal:
    command = [os.environ["UNTANGLE_BENCH"], *map(str, arguments)]
    run = subprocess.run(
        command, input=sound.astype("f4").tobytes(), capture_output=True, check=True
    )
    return np.frombuffer(run.stdout, "f4").astype(float)


def untangle(sound: Signal, rate: int, semitones: float, latency: str = "Normal") -> Signal:
    return engine(sound, "shift", rate, f"pitch={semitones}", f"latency={latency}")


def through_files(sound: Signal, rate: int, command: list[str]) -> Signal:
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(Path(folder, "in.wav"), sound, rate, "PCM_24")
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return np.asarray(soundfile.read(Path(folder, "out.wav"))[0])


def untangle_file(sound: Signal, rate: int, semitones: float) -> Signal:
    command = [os.environ["UNTANGLE_BENCH"], "file", "in.wav", "out.wav", str(semitones)]
    return through_files(sound, rate, command)


def rubber_band(sound: Signal, rate: int, semitones: float) -> Signal:
    return through_files(sound, rate, ["rubberband", "-3", f"-p{semitones}", "in.wav", "out.wav"])


def soundtouch(sound: Signal, rate: int, semitones: float) -> Signal:
    return through_files(sound, rate, ["soundstretch", "in.wav", "out.wav", f"-pitch={semitones}"])


def signalsmith(sound: Signal, rate: int, semitones: float) -> Signal:
    stretch = python_stretch.Signalsmith.Stretch()
    stretch.preset(1, rate)
    stretch.setTransposeSemitones(semitones)
    return np.asarray(stretch.process(sound[None].astype("f4"))[0], float)


def bungee(sound: Signal, rate: int, semitones: float, octaves_longer: int = 0) -> Signal:
    """Given a whole sound in one call, it takes its own latency of about 0.1 s out.

    Its Python wrapper halves the library's own window unless it is told, which is far worse.
    """
    padded = np.pad(sound, (0, rate))[:, None].astype("f4")
    shifted = Bungee(rate, 1, 1.0, 2 ** (semitones / 12), octaves_longer).process(padded)
    return np.asarray(shifted[: len(sound), 0], float)


ALL: dict[str, Shifter] = {
    "Untangle, live": untangle,
    "Untangle, offline": untangle_file,
    "Rubber Band R3, offline": rubber_band,
    "Bungee": bungee,
    "Signalsmith Stretch": signalsmith,
    "SoundTouch": soundtouch,
}
