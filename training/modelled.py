"""Instruments that are made up at random, so that the network learns no font by heart."""

import numpy as np
from sampled import NOTE_SECONDS, RANGES, Instrument
from scipy import signal
from spectra import RATE, Random, Signal, hertz_of

TIMES = np.arange(NOTE_SECONDS * RATE, dtype=np.float32) / RATE
HIGHEST_HERTZ, MOST_PARTIALS = 5500, 40

# The range of a string's stiffness at middle C, as powers of ten. Partial n is sharp by half of it
# times n².
STIFFNESS = {
    "piano": (-3.8, -3.2),
    "keyboard": (-5, -3.6),
    "guitar": (-5, -3.9),
    "bass": (-4.5, -3.4),
}


def harmonics(random: Random, key: int, slope: float, cut_hertz: float) -> tuple[Signal, Signal]:
    """A note's harmonic numbers, and their uneven amplitudes. A small body loses the lowest."""
    count = min(MOST_PARTIALS, max(1, int(HIGHEST_HERTZ / hertz_of(key))))
    numbers = np.arange(1, count + 1, dtype=np.float32)
    body = 1 / np.sqrt(1 + (cut_hertz / (numbers * hertz_of(key))) ** 4)
    return numbers, (numbers**-slope * body * 10 ** random.normal(0, 0.2, count)).astype("f4")


def sines(random: Random, hertz: Signal) -> Signal:
    phases = random.random((len(hertz), 1), np.float32)
    return np.asarray(np.sin(2 * np.pi * (hertz.astype("f4")[:, None] * TIMES + phases)))


def string(family: str, seed: int) -> Instrument:
    """Stiff strings that are struck or plucked, beat a little, and knock on their body."""
    random = np.random.default_rng([1, seed])
    slope, cut, place = random.uniform((0.2, 20, 0.08), (1.8, 220, 0.3))
    stiffness, ring = 10 ** random.uniform(*STIFFNESS[family]), 10 ** random.uniform(-0.4, 0.4)
    dull_hertz, knock = 10 ** random.uniform((2.9, -1.6), (3.7, -0.3))
    knock_filter = signal.butter(1, (60, random.uniform(300, 4000)), "bandpass", fs=RATE)

    def note(key: int) -> Signal:
        numbers, levels = harmonics(random, key, slope, cut)
        stretch = np.sqrt(1 + stiffness * 2 ** (max(key - 60, -12) / 9) * (numbers**2 - 1))
        hertz = hertz_of(key) * numbers * stretch
        levels *= (0.1 + np.abs(np.sin(np.pi * place * numbers))) * (hertz < HIGHEST_HERTZ)
        levels /= 1 + (hertz / (dull_hertz + hertz[0])) ** 3
        decays = (0.7 + hertz / 500) / ring * 10 ** random.normal(0, 0.15, len(hertz))
        falls = np.exp(-np.minimum(decays.astype("f4")[:, None] * TIMES, 30))
        twins = sines(random, hertz * (1 + random.normal(0, 0.0008, len(hertz))))
        sound = levels @ (falls * sines(random, hertz) + 0.3 * np.sqrt(falls) * twins)
        noise = signal.lfilter(*knock_filter, random.normal(size=len(TIMES)))
        thump = noise / noise.std() * np.exp(-np.minimum(TIMES / random.uniform(0.005, 0.05), 30))
        sound = sound + knock * np.linalg.norm(levels) * thump
        return np.asarray(sound * np.minimum(TIMES / random.uniform(0.001, 0.008), 1), np.float32)

    return Instrument(family, RANGES[family], np.array([[note(key) for key in RANGES[family]]]))


def wind(family: str, seed: int) -> Instrument:
    """Held tones, from a sine to a sawtooth, with some breath."""
    random = np.random.default_rng([2, seed])
    slope, cut, evens = random.uniform((0.4, 20, -0.3), (3.5, 400, 2.5))
    slope *= random.choice((1, 1, 1, 4))
    rise, breath = 10 ** random.uniform((-2.5, -3), (-1, -1.2))

    def note(key: int) -> Signal:
        numbers, levels = harmonics(random, key, slope, cut)
        levels[1::2] *= np.clip(evens, 0.02, 1)
        rises = rise * 10 ** random.normal(0, 0.2, (len(numbers), 1)).astype("f4")
        partials = sines(random, hertz_of(key) * numbers) * np.minimum(TIMES / rises, 1)
        noise = breath * np.linalg.norm(levels) * random.normal(size=len(TIMES))
        return np.asarray(levels @ partials + noise, np.float32)

    return Instrument(family, RANGES[family], np.array([[note(key) for key in RANGES[family]]]))
