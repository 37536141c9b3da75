"""Scores Polyphony and the peers on recordings of chords, or of whole songs."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import contestants
import numpy as np
import soundfile
from contestants import Shifter
from quality import LONGEST_SECONDS, table
from scores import Signal, chord_errors

SHIFTS = (-12, -2, 7)
# The windows for the spectrum, in seconds. One hears smeared attacks, and the other a warble.
WINDOWS = (0.085, 0.4)
# How late Polyphony is at Latency Live, in seconds. The scores leave that delay out.
LIVE_LAG_SECONDS = 0.00733


def untangle(*settings: str, lag: float = 0) -> Shifter:
    def shift(sound: Signal, rate: int, semitones: float) -> Signal:
        shifted = contestants.engine(sound, "shift", rate, f"pitch={semitones}", *settings)
        return shifted[round(lag * rate) :]

    return shift


def rubber_band_live(engine: str) -> Shifter:
    def shift(sound: Signal, rate: int, semitones: float) -> Signal:
        command = ["rubberband", "--realtime", engine, f"-p{semitones}", "in.wav", "out.wav"]
        return contestants.through_files(sound, rate, command)

    return shift


ALL: dict[str, Shifter] = {
    "Untangle": untangle(),
    "Untangle, Polyphony On": untangle("polyphony=on"),
    "Untangle, On, Latency Live": untangle("polyphony=on", "latency=live", lag=LIVE_LAG_SECONDS),
    "Untangle, Off": untangle("polyphony=off"),
    "Bungee": contestants.bungee,
    "Bungee, long window": partial(contestants.bungee, octaves_longer=1),
    "Rubber Band R3, offline": contestants.rubber_band,
    "Rubber Band R3, real time": rubber_band_live("-3"),
    "Rubber Band R2, real time": rubber_band_live("-2"),
    "Signalsmith Stretch": contestants.signalsmith,
}


def examine(path: Path) -> Signal:
    """Each shifter's two spectrum errors and its level error, averaged over the shifts."""
    channels, rate = soundfile.read(path, always_2d=True)
    sound = 0.5 * channels[: LONGEST_SECONDS * rate, 0]

    def errors(shifter: Shifter, shift: float) -> list[float]:
        shifted = shifter(sound, rate, shift)
        short, long = (chord_errors(sound, shifted, rate, 2 ** (shift / 12), it) for it in WINDOWS)
        return [short[0], long[0], short[1]]

    return np.array([np.mean([errors(it, shift) for shift in SHIFTS], 0) for it in ALL.values()])


def main() -> None:
    paths = [Path(name) for name in sys.argv[1:]]
    with ProcessPoolExecutor() as pool:
        scores = np.mean(list(pool.map(examine, paths)), axis=0)
    heading = [f"{len(paths)} recordings", "Spectrum, 85 ms", "Spectrum, 400 ms", "Level"]
    table(heading, dict(zip(ALL, scores.tolist(), strict=True)), 1)


if __name__ == "__main__":
    main()
