"""Plays a score on one instrument, and keeps the truth about each key."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import singer
import soxr
from sampled import Instrument
from scores import SECONDS, Bar, Note
from spectra import HOP, KEYS, RATE, Random, Signal

FRAMES = int(SECONDS * RATE) // HOP
FRAME_TIMES = (np.arange(FRAMES) + 1) * HOP / RATE

# A note can be known this soon after it begins, and counts as just struck until the second time.
STRUCK_SECONDS = (0.015, 0.07)

# A note begins when its amplitude reaches this share (−14 dB) of its early peak.
BEGUN = 0.2

# The decibels from a velocity of 0 to one of 1.
DYNAMICS_DB = 24


def powers_of(sound: Signal) -> Signal:
    """The mean power of the three frames up to each."""
    powers = np.mean(sound[: FRAMES * HOP].reshape(-1, HOP) ** 2, axis=1)
    return np.asarray(np.convolve(powers, np.ones(3) / 3)[:FRAMES], np.float32)


@dataclass
class Part:
    sound: Signal = field(default_factory=lambda: np.zeros(int(SECONDS * RATE), np.float32))
    # By frame and key: the power of each note that is sounding, and of each that was just struck.
    truth: Signal = field(default_factory=lambda: np.zeros((FRAMES, len(KEYS), 2), np.float32))

    def mark(self, start: float, end: float, key: int, powers: Signal) -> None:
        ages, truth = FRAME_TIMES - start, self.truth[:, key - KEYS.start]
        is_on = (ages > STRUCK_SECONDS[0]) & (FRAME_TIMES < end + STRUCK_SECONDS[0])
        is_new = is_on & (ages < STRUCK_SECONDS[1])
        peak = powers[is_new].max(initial=0)
        truth[is_on, 0], truth[is_new] = powers[is_on], peak

    def add(self, other: "Part", decibels: float) -> None:
        gain = 10 ** (decibels / 20) / (other.sound.std() + 1e-6)
        self.sound += gain * other.sound
        self.truth = np.maximum(self.truth, gain**2 * other.truth)


def playable(notes: Iterable[Note], keys: range) -> list[Note]:
    """In order. A new strike ends a key's last note, and two hands never share a key."""
    kept: list[Note] = []
    for note in sorted(notes):
        last = next((at for at in reversed(range(len(kept))) if kept[at].key == note.key), None)
        is_double = last is not None and note.start - kept[last].start < 0.09
        is_within = max(keys.start - 2, KEYS.start) <= note.key < min(keys.stop + 2, KEYS.stop)
        if is_within and not is_double and 0 < note.start < SECONDS - 0.1:
            if last is not None:
                kept[last] = kept[last]._replace(end=min(kept[last].end, note.start - 0.01))
            kept.append(note._replace(end=max(note.end, note.start + 0.07)))
    return kept


def bent(random: Random, sound: Signal, depth: float) -> Signal:
    """With a vibrato of `depth` semitones. Oversampling keeps the interpolation clean."""
    times, fine = np.arange(len(sound)) / RATE, soxr.resample(sound, 1, 4, "LQ")
    swing = depth * np.minimum(times / 0.3, 1) * np.sin(2 * np.pi * random.uniform(4.5, 7) * times)
    places = 4 * np.cumsum(2 ** (swing / 12))
    return np.asarray(np.interp(places, np.arange(len(fine)), fine), np.float32)


def play(random: Random, instrument: Instrument, notes: Iterable[Note], sharp: float) -> Part:
    """`sharp` is the semitones by which the whole band is out of tune."""
    part, keys, bank = Part(), instrument.keys, instrument.notes
    scatter, release = random.choice((0.02, 0.04, 0.08, 0.16)), 10 ** random.uniform(-2, -1.2)
    timbre = random.uniform(-4, 4)
    vibrato = random.uniform(-0.5, 0.5) if instrument.family == "lead" else 0
    for start, end, key, velocity in playable(notes, keys):
        nearest = int(np.clip(round((key + timbre - keys.start) / keys.step), 0, len(keys) - 1))
        sound = bank[int(np.clip(velocity * len(bank), 0, len(bank) - 1)), nearest]
        pitch = key + np.clip(sharp + random.normal(0, scatter), -0.42, 0.42)
        ratio, length = 2 ** ((pitch - keys[nearest]) / 12), end - start + 5 * release
        sound = soxr.resample(sound[: round(length * ratio * RATE)], ratio, 1, "LQ")
        sound = bent(random, sound, vibrato) if vibrato > 0 else sound
        early = np.abs(sound[: RATE // 4])
        if early.max() < 1e-5:
            continue
        times, first = np.arange(len(sound), dtype="f4") / RATE, round(start * RATE)
        held = min(end - start, times[-1] - 5 * release)
        gain = 10 ** (DYNAMICS_DB * velocity / 20) / np.linalg.norm(early[: RATE // 8])
        sound = gain * sound * np.exp(-np.maximum(times - held, 0) / release)
        placed = np.zeros_like(part.sound)
        placed[first : first + len(sound)] = sound[: len(placed) - first]
        part.sound += placed
        begun = start + int(np.argmax(early > BEGUN * early.max())) / RATE
        part.mark(begun, start + held + release, key, powers_of(placed))
    return part


def sing(random: Random, notes: Iterable[Note], is_speech: bool) -> Part:
    """Speech has no notes, so its truth is only the key that is nearest to its pitch."""
    syllables = playable(notes, KEYS)
    if not syllables:
        return Part()
    keys = singer.spoken_pitch(random) if is_speech else singer.sung_pitch(random, syllables)
    part = Part(singer.voiced(random, syllables, keys))
    powers = powers_of(part.sound)
    if is_speech:
        nearest = np.interp(FRAME_TIMES - 0.03, singer.TIMES, keys).round().astype(int)
        part.truth[np.arange(FRAMES), nearest - KEYS.start, 0] = powers
    else:
        for note in syllables:
            part.mark(note.start, note.end, note.key, powers)
    return part


def drum(random: Random, kit: Signal, song: list[Bar]) -> Part:
    part, ratio = Part(), 2 ** random.uniform(-0.4, 0.4)
    # The first four drums are kicks and snares.
    for number in (*random.integers(4, size=2), *random.integers(kit.shape[1], size=3)):
        hit = soxr.resample(kit[random.integers(len(kit)), number], ratio, 1, "LQ")
        hit, busy = hit / (np.abs(hit).max() + 1e-6), random.uniform(0.1, 0.6)
        for start in (it for bar in song for it in bar.beats if random.random() < busy):
            room = part.sound[round(start * RATE) :][: len(hit)]
            room += random.uniform(0.2, 1) * hit[: len(room)]
    return part
