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
from scores import Reference, Signal, decibels, levels, pitch, spectrum

RATE = 48_000
LONGEST_SECONDS = 3
# The engine's default latency, which is 15 ms at RATE.
LATENCY_FRAMES = 720
# The pitch shifts of each task, in semitones.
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
    """Returns Praat's PSOLA resynthesis, after applying `change` to its pitch tier."""
    model = call(parselmouth.Sound(sound, RATE), "To Manipulation", 0.005, *take.search)
    tier = call(model, "Extract pitch tier")
    change(tier)
    call([model, tier], "Replace pitch tier")
    return np.asarray(call(model, "Get resynthesis (overlap-add)").values[0])


def rubber_band(sound: Signal, *options: str) -> Signal:
    return through_files(sound, RATE, ["rubberband", "-3", *options, "in.wav", "out.wav"])


def tuning(output: Signal, times: Signal, wanted: Signal, search: Signal) -> list[float]:
    found = pitch(output, RATE, times, *search)
    cents = np.nan_to_num(np.abs(1200 * np.log2(found / wanted)), nan=1200)
    return [float(np.median(cents)), float(100 * np.mean(cents > 25))]


def level_error(take: Reference, output: Signal, speed: float = 1) -> float:
    frames = np.round(take.frames / speed).astype(np.int64)
    heard = levels(output, frames, round(take.level_length / speed)) + 10 * np.log10(speed)
    return float(np.sqrt(np.mean((heard - take.levels).clip(-40, 40) ** 2)))


def resonance_error(take: Reference, output: Signal, ratio: float) -> float:
    """Measures formant error: how unevenly the spectrum up to 7 kHz has changed, in decibels.

    The bands are too wide to resolve a harmonic, so only the spectral envelope counts.
    """
    errors = []
    for time, hertz in zip(take.times[::4], take.hertz[::4], strict=True):
        length, width = round(4 * RATE / hertz / min(ratio, 1)), 2 * hertz * max(ratio, 1)
        centres = np.arange(width, 7000, width / 2)[:, None]
        bands = np.maximum(0, 1 - np.abs(np.linspace(0, RATE / 2, length + 1) - centres) / width)
        before, after = (
            bands @ spectrum(x, time * RATE, length) ** 2 for x in (take.sound, output)
        )
        floor = 1e-5 * before.max()
        errors.append(np.std(decibels(after + floor) - decibels(before + floor)))
    return float(np.mean(errors))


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
            *tuning(output, take.times, take.hertz * ratio, take.search * ratio),
            resonance_error(take, output, ratio),
            level_error(take, output),
        ]
        for name, output in outputs.items()
    }


def retuned(take: Reference) -> Scores:
    """Scores the retuning of a voice to the MIDI key that is nearest its median pitch."""
    key = round(69 + 12 * np.log2(np.median(take.hertz) / 440))
    hertz, settings = 440 * 2 ** ((key - 69) / 12), ["shift", RATE, "midi-mode=retune", key]
    outputs = {
        "Untangle, live, Formant 0": engine(take.sound, *settings),
        "Untangle, live, Formant 100": engine(take.sound, *settings, "formant=100"),
        "Praat PSOLA, offline": psola(take.sound, take, lambda it: call(it, "Formula", str(hertz))),
    }
    wanted = np.full_like(take.times, hertz)
    return {name: tuning(it, take.times, wanted, take.search) for name, it in outputs.items()}


def slowed(take: Reference, speed: float) -> Scores:
    length, late = round(len(take.sound) / speed), round(LATENCY_FRAMES / speed) - LATENCY_FRAMES
    padded = np.pad(take.sound, (0, length + late - len(take.sound)))
    outputs = {
        "Untangle, live": engine(padded, "shift", RATE, f"speed={speed}", "retrigger=off")[late:],
        "Rubber Band R3, offline": rubber_band(take.sound, f"-T{speed}"),
    }

    def spectrum_error(output: Signal, time: float, hertz: float) -> float:
        window = round(RATE * max(0.01, 4 / hertz))
        wanted = spectrum(take.sound, time * RATE, window)
        error = wanted - spectrum(output, time * RATE / speed, window)
        return float(decibels((error @ error) / (wanted @ wanted)))

    moments = list(zip(take.times, take.hertz, strict=True))
    return {
        name: [
            *tuning(output, take.times / speed, take.hertz, take.search),
            float(np.mean([spectrum_error(output, *moment) for moment in moments])),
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
