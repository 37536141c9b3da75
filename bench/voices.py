"""Scores Untangle and its peers on voices: with their formants kept, retuned, and slowed."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr
from contestants import engine, through_files
from parselmouth.praat import call
from quality import ENDINGS, table
from scores import Reference, Signal, level_error, resonance_error, spectrum_error, tuning

RATE = 48_000
LONGEST_SECONDS = 3
LATENCY_FRAMES = 720
SHIFTS = {"Formants kept, down": (-12, -5), "Formants kept, up": (4, 12)}
SPEEDS = (0.5, 0.25)
TUNING = ["Median, cents", "Over 25 cents, %"]
COLUMNS = {
    **{task: [*TUNING, "Resonances, dB", "Level, dB"] for task in SHIFTS},
    "Retuned": TUNING,
    "Slowed": [*TUNING, "Spectrum, dB", "Level, dB"],
}

Scores = dict[str, list[float]]


def psola(sound: Signal, take: Reference, change: Callable[[object], object]) -> Signal:
    """Praat's resynthesis, after `change` has been made to its pitch tier."""
    model = call(parselmouth.Sound(sound, RATE), "To Manipulation", 0.005, *take.search)
    tier = call(model, "Extract pitch tier")
    change(tier)
    call([model, tier], "Replace pitch tier")
    return np.asarray(call(model, "Get resynthesis (overlap-add)").values[0])


def rubber_band(sound: Signal, *options: str) -> Signal:
    return through_files(sound, RATE, ["rubberband", "-3", *options, "in.wav", "out.wav"])


def shifted(take: Reference, semitones: float) -> Scores:
    sound, ratio = take.sound, 2 ** (semitones / 12)
    outputs = {
        "Untangle, live": engine(sound, "shift", RATE, f"pitch={semitones}", "formant=100"),
        "Praat PSOLA, offline": psola(
            sound, take, lambda tier: call(tier, "Formula", f"self*{ratio}")
        ),
        "Rubber Band R3, offline": rubber_band(sound, "-F", f"-p{semitones}"),
    }
    return {
        name: [
            *tuning(output, RATE, take.times, take.hertz * ratio, take.search * ratio),
            resonance_error(take, output, ratio),
            level_error(take, output),
        ]
        for name, output in outputs.items()
    }


def retuned(take: Reference) -> Scores:
    """To the key that is nearest the voice's median pitch."""
    key = round(69 + 12 * np.log2(np.median(take.hertz) / 440))
    hertz, settings = 440 * 2 ** ((key - 69) / 12), ["shift", RATE, "midi-mode=retune", key]
    outputs = {
        "Untangle, live, Formant 0": engine(take.sound, *settings),
        "Untangle, live, Formant 100": engine(take.sound, *settings, "formant=100"),
        "Praat PSOLA, offline": psola(take.sound, take, lambda it: call(it, "Formula", str(hertz))),
    }
    wanted = np.full_like(take.times, hertz)
    return {name: tuning(it, RATE, take.times, wanted, take.search) for name, it in outputs.items()}


def slowed(take: Reference, speed: float) -> Scores:
    length, late = round(len(take.sound) / speed), round(LATENCY_FRAMES / speed) - LATENCY_FRAMES
    padded = np.pad(take.sound, (0, length + late - len(take.sound)))
    outputs = {
        "Untangle, live": engine(padded, "shift", RATE, f"speed={speed}", "retrigger=off")[late:],
        "Rubber Band R3, offline": rubber_band(take.sound, f"-T{speed}"),
    }

    return {
        name: [
            *tuning(output, RATE, take.times / speed, take.hertz, take.search),
            spectrum_error(take, output, speed),
            level_error(take, output, speed),
        ]
        for name, output in outputs.items()
    }


def examine(path: Path) -> dict[str, list[Scores]]:
    channels, rate = soundfile.read(path, always_2d=True)
    sound = soxr.resample(0.5 * channels[: LONGEST_SECONDS * rate, 0], rate, RATE, "VHQ")
    take = Reference(sound, RATE, 1)
    return {
        **{task: [shifted(take, it) for it in shifts] for task, shifts in SHIFTS.items()},
        "Retuned": [retuned(take)],
        "Slowed": [slowed(take, speed) for speed in SPEEDS],
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run --voices", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="FOLDER|FILE")
    given = [file for path in parser.parse_args().paths for file in (path, *path.rglob("*"))]
    with ProcessPoolExecutor() as pool:
        results = list(
            pool.map(examine, sorted(it for it in given if it.suffix.lower() in ENDINGS))
        )
    if not results:
        parser.error("there are no recordings there")
    for task, columns in COLUMNS.items():
        cases = [case for result in results for case in result[task]]
        means = {name: np.mean([case[name] for case in cases], 0).tolist() for name in cases[0]}
        table([f"{task}, {len(cases)} cases", *columns], means)


if __name__ == "__main__":
    main()
