"""Scores Untangle and its peers on folders of single-line recordings."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import contestants
import matplotlib.pyplot as plt
import numpy as np
import soundfile
from following import live_delays, tracking
from parselmouth import PraatError
from scores import NAMES, Reference, Signal

# The pitch shifts that are scored, in semitones.
SHIFTS = (-12, 7)
LONGEST_SECONDS = 6
ENDINGS = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".wav"}


@dataclass
class Result:
    path: Path
    scores: Signal  # by shift, contestant and figure
    cents: Signal
    delays: list[tuple[float, list[float]]]


def examine(path: Path) -> Result | None:
    try:
        channels, rate = soundfile.read(path, always_2d=True)
        whole = 0.5 * channels[:, 0]
        sound, scores = whole[: LONGEST_SECONDS * rate], []
        for shift in SHIFTS:
            reference = Reference(sound, rate, 2 ** (shift / 12))
            scores.append(
                [reference.score(f(sound, rate, shift)) for f in contestants.ALL.values()]
            )
    except (ValueError, soundfile.LibsndfileError, PraatError) as cause:
        print(f"{path}: left out: {' '.join(str(cause).split())}", file=sys.stderr)
        return None
    delays = [live_delays(whole, rate, shift) for shift in SHIFTS]
    return Result(path, np.array(scores), tracking(path, whole, rate), delays)


def table(heading: list[str], rows: dict[str, list[float]], places: int = 2) -> None:
    print("\n| " + " | ".join(heading) + " |\n|---|" + "--:|" * (len(heading) - 1))
    for name, values in rows.items():
        print(
            f"| {name} | "
            + " | ".join(f"{value:.{places}f}".replace("nan", "–") for value in values)
            + " |"
        )


def accuracy(cents: Signal) -> list[float]:
    heard = cents[~np.isnan(cents)]
    octaves = (np.abs(heard) > 600) & (np.abs((heard + 600) % 1200 - 600) < 100)
    shares = [int(np.sum(np.abs(heard) < 50)), int(np.sum(octaves)), len(cents) - len(heard)]
    return [100 * share / len(cents) for share in shares] + [float(np.median(np.abs(heard)))]


def report(name: str, results: list[Result]) -> Signal:
    """Prints the tables, and returns the scores indexed by case, shifter and measure."""
    cases = np.concatenate([result.scores for result in results])
    summary = cases.mean(axis=0)
    # Take the median of the tuning error, because one octave error would dominate a mean.
    summary[:, 3] = np.median(cases[:, :, 3], axis=0)
    table(
        [f"{name}, {len(cases)} cases", *NAMES],
        dict(zip(contestants.ALL, summary.tolist(), strict=True)),
    )

    annotated = {r.path.stem: r.cents for r in results if r.path.with_suffix(".f0.csv").exists()}
    tracks = {name: np.concatenate([result.cents for result in results]), **annotated}
    heading = ["Tracker", "Within 50 cents, %", "Wrong octave, %", "Unpitched, %", "Median, cents"]
    table(heading, {source: accuracy(cents) for source, cents in tracks.items()})

    rows = {}
    for result in results:
        attacks = [attack for _, attacks in result.delays for attack in attacks] or [np.nan]
        rows[result.path.stem] = [overall for overall, _ in result.delays] + [
            np.median(attacks),
            max(attacks),
        ]
    table(
        [
            "Delay in Live, ms",
            *(f"Envelope, {shift:+} st" for shift in SHIFTS),
            "Median attack",
            "Latest attack",
        ],
        rows,
        1,
    )
    return cases


def plot(cases: dict[str, Signal], path: Path) -> None:
    figure, rows = plt.subplots(
        len(cases), 3, figsize=(10, 2.1 * len(cases)), sharey=True, squeeze=False
    )
    for (name, scores), panels in zip(cases.items(), rows, strict=True):
        for index, panel in enumerate(panels):
            panel.boxplot(
                scores[:, ::-1, index],
                tick_labels=list(contestants.ALL)[::-1],
                orientation="horizontal",
                showfliers=False,
                widths=0.6,
            )
            panel.set_title(f"{name}: {NAMES[index].lower().replace('db', 'dB')}", fontsize=10)
            panel.grid(axis="x", alpha=0.3)
    figure.supxlabel("Error against the ideal shift; further left is better", fontsize=10)
    figure.tight_layout()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draws the spread over the cases")
    options = parser.parse_args()
    cases = {}
    for folder in options.folders:
        paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in ENDINGS)
        with ProcessPoolExecutor() as pool:
            results = [result for result in pool.map(examine, paths) if result]
        if not results:
            sys.exit(f"{folder}: there are no pitched recordings here")
        name = folder.resolve().name.capitalize()
        cases[name] = report(name, results)
    if options.plot:
        plot(cases, options.plot)


if __name__ == "__main__":
    main()
