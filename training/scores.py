"""Random playing: what a pianist, a guitarist and a soloist might do with a few chords."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from spectra import Random

SECONDS = 7.0
SHAPES = (
    *[(0, 4, 7), (0, 3, 7)] * 3,
    *((0, 7), (0, 4, 7, 10), (0, 3, 7, 10), (0, 4, 7, 11), (0, 2, 7), (0, 5, 7), (0, 3, 6, 9)),
)
OPEN_STRINGS = np.array((40, 45, 50, 55, 59, 64))


class Note(NamedTuple):
    start: float
    end: float
    key: int
    # From 0 to 1.
    velocity: float


class Bar(NamedTuple):
    beats: list[float]
    end: float
    classes: list[int]

    def keys(self, low: int, high: int) -> list[int]:
        return [key for key in range(low, high) if key % 12 in self.classes] or [low]


def bars(random: Random) -> list[Bar]:
    found, now, beat = [], random.uniform(0, 1), 0.11 * 2 ** random.uniform(0, 2.8)
    while now < SECONDS:
        count = random.choice((1, 2, 3, 4, 4, 6, 8))
        is_plain = random.random() < 0.85
        shape = SHAPES[random.integers(len(SHAPES))] if is_plain else random.integers(12, size=4)
        classes = ((random.integers(12) + np.array(shape)) % 12).tolist()
        found.append(Bar([now + beat * it for it in range(count)], now + beat * count, classes))
        now = found[-1].end + (random.uniform(0.1, 1) if random.random() < 0.1 else 0)
    return found


def chords(random: Random, song: list[Bar], has_pedal: bool) -> Iterator[Note]:
    """One hand, which holds chords, repeats them, or breaks them."""
    low, force = int(random.integers(30, 72)), random.uniform(0.2, 0.8)
    manner, hold = random.choice(("held", "repeated", "broken")), random.uniform(0.5, 1.05)
    roll = random.choice((0, 0, 0.012, 0.03))
    for bar in song:
        low = int(np.clip(low + random.integers(-4, 5), 28, 80))
        choices = bar.keys(low, low + int(random.integers(10, 28)))
        keys = np.sort(random.choice(choices, min(int(random.integers(2, 6)), len(choices)), False))
        starts = bar.beats[:1] if manner == "held" else bar.beats
        for beat, (start, end) in enumerate(zip(starts, [*starts[1:], bar.end], strict=True)):
            end = bar.end + 0.03 if has_pedal else start + hold * (end - start)
            for index, key in enumerate([keys[beat % len(keys)]] if manner == "broken" else keys):
                at = start + roll * index + random.normal(0, 0.008)
                yield Note(at, end, key, force + random.normal(0, 0.1))


def line(random: Random, song: list[Bar], keys: range, has_pedal: bool = False) -> Iterator[Note]:
    """A melody, mostly in steps."""
    key, force = int(random.integers(keys.start, keys.stop)), random.uniform(0.4, 0.9)
    busy, hold = random.uniform(0.35, 1), random.choice((0.6, 0.85, 1, 1, 1.05))
    for bar in song:
        starts = [it for it in bar.beats if it == bar.beats[0] or random.random() < busy]
        for start, end in zip(starts, [*starts[1:], bar.end], strict=True):
            key += random.choice((0, 0, 1, 1, 2, 2, 2, 3, 4, 5, 7, 12)) * random.choice((-1, 1))
            if start == starts[0]:
                key = min(bar.keys(key - 6, key + 6), key=lambda it: abs(it - key))
            key = int(np.clip(key, keys.start, keys.stop - 1))
            end = bar.end + 0.03 if has_pedal else start + hold * (end - start)
            yield Note(start + random.normal(0, 0.008), end, key, force + random.normal(0, 0.1))


def piano(random: Random, song: list[Bar]) -> Iterator[Note]:
    has_pedal = random.random() < 0.6
    yield from chords(random, song, has_pedal)
    if random.random() < 0.75:
        below = random.choice((0, 0, 0, 0, 12, 12, 3, 4, 8, 9))
        for note in line(random, song, range(58, 102), has_pedal):
            yield from {note, note._replace(key=note.key - below)}
    if random.random() < 0.5:
        low, octaves = int(random.integers(24, 44)), random.choice((1, 1, 2))
        for bar in song:
            root, force = low + (bar.classes[0] - low) % 12, random.uniform(0.3, 0.9)
            yield from (Note(bar.beats[0], bar.end, root + 12 * it, force) for it in range(octaves))


def guitar(random: Random, song: list[Bar]) -> Iterator[Note]:
    """Strums and picking. A string rings until it is played again."""
    tuning, is_picked = OPEN_STRINGS + random.integers(-2, 3), random.random() < 0.35
    busy, force = random.uniform(0.1, 1), random.uniform(0.4, 0.9)
    apart, longest = random.uniform(0.003, 0.028), random.choice((0.12, 0.3, 3, 3, 3))
    for bar in song:
        fret, lowest = random.choice((0, 0, 0, 2, 4, 7, 10)), random.integers(3)
        strings = tuning[lowest : lowest + random.choice((2, 3, 4, 6, 6))]
        keys = sorted({bar.keys(it + fret, it + fret + 8)[0] for it in strings})
        for beat, start in enumerate(bar.beats):
            if is_picked:
                struck = list({*random.choice(keys, random.choice((1, 1, 1, 2)))})
            elif beat == 0 or random.random() < busy:
                struck = keys[::-1][: random.integers(2, 7)] if beat % 2 else keys
            else:
                continue
            for index, key in enumerate(struck):
                end = min(start + longest, bar.end - random.uniform(0, 0.04))
                yield Note(start + apart * index, end, key, force + random.normal(0, 0.12))
