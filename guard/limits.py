"""The committed limits: a line for each score, with its case, its measure and its unit."""

import math
from pathlib import Path

from cases import CASES
from measures import Scores

PATH = Path(__file__).with_name("limits.tsv")

Limits = dict[tuple[str, str], float]


def rows() -> list[list[str]]:
    return [line.split("\t") for line in PATH.read_text().splitlines()]


def read() -> Limits:
    return {(case, measure): float(limit) for case, measure, limit, _ in rows()}


def write(runs: list[dict[str, Scores]]) -> None:
    """Replaces the limits of these cases, keeps the others', and drops those that have no case."""
    old, lines = rows(), []
    for case in CASES:
        if case.name in runs[0]:
            for measure in runs[0][case.name]:
                scores = [run[case.name][measure] for run in runs]
                if not all(map(math.isfinite, scores)):
                    raise ValueError(f"{case.name} has no score for {measure.name}")
                limit = math.ceil(100 * measure.limit(scores)) / 100
                lines.append([case.name, measure.name, f"{limit:.2f}", measure.unit])
        else:
            lines += [row for row in old if row[0] == case.name]
    PATH.write_text("".join("\t".join(line) + "\n" for line in lines))
