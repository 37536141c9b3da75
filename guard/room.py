"""Seeded hiss and hum, as a microphone or a pickup adds them."""

from dataclasses import dataclass

import numpy as np
from scores import Signal

# Any fixed seed will do: it only has to give the same noise on every run.
SEED = 1
# The mains frequency in hertz, which is inside the tracker's range and so can pass for a note.
MAINS_HERTZ = 50
# The harmonics of the hum. A ground loop has many, and they fall by about 6 dB an octave.
HUM_HARMONICS = np.arange(1, 9)


@dataclass(frozen=True)
class Room:
    """The RMS levels of the two noises, in decibels from full scale."""

    hiss_db: float
    hum_db: float

    def noise(self, frames: int, rate: int) -> Signal:
        random = np.random.default_rng(SEED)
        phases = random.random(len(HUM_HARMONICS))
        turns = np.outer(np.arange(frames) * MAINS_HERTZ / rate, HUM_HARMONICS) + phases
        hum = np.sin(2 * np.pi * turns) @ (1 / HUM_HARMONICS)
        return at_level(random.standard_normal(frames), self.hiss_db) + at_level(hum, self.hum_db)


def at_level(sound: Signal, rms_db: float) -> Signal:
    return np.asarray(sound * 10 ** (rms_db / 20) / np.sqrt(np.mean(sound**2)))
