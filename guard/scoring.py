"""Runs cases on all cores."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from cases import Case
from measures import Scores
from recordings import Recording


def score(cases: list[Case], nudge: int) -> dict[str, Scores]:
    """Each case's scores, as means over its recordings."""
    # One job takes all the cases of a recording, so that it is loaded and analysed only once.
    jobs: defaultdict[Recording, list[Case]] = defaultdict(list)
    for case in cases:
        for recording in case.recordings:
            jobs[recording].append(case)
    with ProcessPoolExecutor() as pool:
        heard = dict(
            zip(jobs, pool.map(hear, jobs, jobs.values(), [nudge] * len(jobs)), strict=True)
        )
    return {case.name: mean([heard[it][case.name] for it in case.recordings]) for case in cases}


def hear(recording: Recording, cases: list[Case], nudge: int) -> dict[str, Scores]:
    clip, scores = recording.load(nudge), {}
    for case in cases:
        try:
            scores[case.name] = case.trial(clip)
        except Exception as cause:
            cause.add_note(f"This was in {case.name}, on {recording.source}.")
            raise
    return scores


def mean(each: list[Scores]) -> Scores:
    return {measure: float(np.mean([scores[measure] for scores in each])) for measure in each[0]}
