"""Scores MIDI Out and `analyze --midi` beside Basic Pitch and `aubionotes`.

A recording with a `NAME_notes.csv` beside it (start, hertz and duration on each line) is scored as
it is, and so is one with a `NAME.csv` (a title row, then start, end and key). Any other is taken
for a single note, and is sequenced into a line over hiss and hum.
"""

import argparse
import contextlib
import io
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
import soxr
from basic_pitch.inference import predict
from contestants import engine
from matplotlib import pyplot
from scores import Signal, pitch

RATE = 48_000

# A note is found if it comes within this many seconds and semitones of the true one.
TOLERANCE_SECONDS, TOLERANCE_SEMITONES = 0.05, 0.75

# A note that comes later than this many seconds is not counted in the delay.
LONGEST_DELAY = 0.2

PLOTTED_SECONDS = 15

# Each row has the second at which a note starts, and its MIDI key.
Notes = Signal
Take = tuple[Signal, Notes]


def untangle(sound: Signal, latency: str = "Normal") -> Notes:
    return engine(sound, "notes", RATE, f"latency={latency}").reshape(-1, 2)


def untangle_file(sound: Signal) -> Notes:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, sound, RATE, "FLOAT")
        return engine(sound[:0], "transcribe", file.name).reshape(-1, 2)


def basic_pitch(sound: Signal) -> Notes:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, sound, RATE, "FLOAT")
        with contextlib.redirect_stdout(io.StringIO()):
            notes = predict(file.name)[2]
    return np.array(sorted((note[0], note[2]) for note in notes), float).reshape(-1, 2)


def aubio(sound: Signal) -> Notes:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        soundfile.write(file.name, sound, RATE, "FLOAT")
        run = subprocess.run(["aubionotes", "-i", file.name], capture_output=True, check=True)
    rows = [line.split() for line in run.stdout.splitlines()]
    return np.array([(row[1], row[0]) for row in rows if len(row) > 1], float).reshape(-1, 2)


def key_of(hertz: Signal) -> Signal:
    return np.asarray(69 + 12 * np.log2(hertz / 440))


def sequenced(note: Signal, seed: int) -> Take:
    """Sixteen notes of 0.125 to 0.5 s, within a fourth of the recorded one. A third have a rest."""
    random = np.random.default_rng(seed)
    own = float(np.nanmedian(key_of(pitch(note, RATE, np.arange(0.1, 0.8, 0.01), 35, 2400))))
    note = note / np.abs(note[: RATE // 2]).max()
    # The attack is where the note first comes within 20 dB of its peak.
    attack = int(np.argmax(np.abs(note) > 0.1))
    note = note[max(attack - RATE // 200, 0) :][:RATE]
    line, truth, start = np.zeros(11 * RATE), [], RATE
    for key in round(own) + random.integers(-5, 6, 16):
        length = int(random.choice([0.125, 0.25, 0.25, 0.5]) * RATE)
        played = soxr.resample(note, RATE * 2 ** ((key - own) / 12), RATE)[: length + RATE // 100]
        release = np.minimum(np.arange(len(played))[::-1] / (0.02 * RATE), 1)
        line[start : start + len(played)] += random.uniform(0.15, 0.5) * release * played
        truth.append((start / RATE + min(attack / RATE, 0.005), key))
        start += length + (RATE // 8 if random.random() < 1 / 3 else 0)
    line = line[: start + RATE]
    hum = 2e-3 * np.sin(2 * np.pi * random.choice([50, 60]) * np.arange(len(line)) / RATE)
    return line + hum + 5e-4 * random.standard_normal(len(line)), np.array(truth)


def take(path: Path, seed: int) -> Take:
    sound, rate = soundfile.read(path, always_2d=True)
    sound = soxr.resample(sound.mean(axis=1), rate, RATE)
    if path.with_suffix(".csv").exists():
        return sound, np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)[:, :3:2]
    annotation = path.with_name(f"{path.stem}_notes.csv")
    if not annotation.exists():
        return sequenced(sound, seed)
    starts, hertz, _ = np.loadtxt(annotation, delimiter=",").T
    return sound, np.column_stack([starts, key_of(hertz)])


def delays(truth: Notes, found: Notes, earliest: float, latest: float) -> list[float]:
    """The delay of each true note that has a partner within those seconds. None is used twice."""
    is_free, matched = np.ones(len(found), bool), []
    for start, key in truth:
        late = found[:, 0] - start
        is_in_tune = np.abs(found[:, 1] - key) <= TOLERANCE_SEMITONES
        fits = np.flatnonzero(is_free & is_in_tune & (late >= earliest) & (late <= latest))
        if len(fits):
            is_free[fits[0]] = False
            matched.append(float(late[fits[0]]))
    return matched


def score(pairs: list[tuple[Notes, Notes]], latency: float) -> list[float]:
    """The F-measure after the reported latency and after the median delay, and two delays in ms."""

    def f_measure(late: float) -> float:
        window = late - TOLERANCE_SECONDS, late + TOLERANCE_SECONDS
        hits = sum(len(delays(truth, found, *window)) for truth, found in pairs)
        return 2 * hits / sum(len(truth) + len(found) for truth, found in pairs)

    late = [it for pair in pairs for it in delays(*pair, -TOLERANCE_SECONDS, LONGEST_DELAY)]
    median, most = np.percentile(late, [50, 90])
    return [f_measure(latency), f_measure(median), 1000 * median, 1000 * most]


CONTESTANTS: list[tuple[str, Callable[[Signal], Notes], float]] = [
    ("Untangle, Normal", untangle, 0.015),
    ("Untangle, Live", lambda sound: untangle(sound, "Live"), 0),
    ("aubionotes", aubio, 0),
    ("Untangle, file", untangle_file, 0),
    ("Basic Pitch, file", basic_pitch, 0),
]


def plot(sound: Signal, truth: Notes, path: Path) -> None:
    figure, axes = pyplot.subplots(figsize=(9, 3.6), layout="constrained")
    axes.plot(*truth.T, "s", color="#c3cad8", markersize=8, label="Played")
    axes.plot(*untangle(sound).T, ".", color="#c26a00", label="Sent live")
    axes.set(xlim=(0, PLOTTED_SECONDS), xlabel="Seconds", ylabel="MIDI key")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--plot", type=Path, help="draws the start of the first file")
    arguments = parser.parse_args()
    takes = [take(path, seed) for seed, path in enumerate(arguments.files)]
    if arguments.plot:
        plot(*takes[0], arguments.plot)
    count = sum(len(truth) for _, truth in takes)
    print(f"| {count} notes | F-measure | The same, realigned | Median delay, ms | 90 %, ms |")
    print("|---|--:|--:|--:|--:|")
    for name, find, latency in CONTESTANTS:
        figures = score([(truth, find(sound)) for sound, truth in takes], latency)
        print("| {} | {:.2f} | {:.2f} | {:.0f} | {:.0f} |".format(name, *figures))


if __name__ == "__main__":
    main()
