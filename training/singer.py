"""A made-up singer or speaker: pulses that scoop, glide and waver, through changing vowels."""

import numpy as np
from scipy import ndimage, signal
from scores import SECONDS, Note
from spectra import RATE, Random, Signal

TIMES = np.arange(SECONDS * RATE) / RATE

# The lowest and the highest frequencies of the four formants, in hertz.
FORMANT_HERTZ = ((270, 800, 2200, 3200), (950, 2400, 3100, 4300))
HIGHEST_HERTZ = 5500


def wavering(random: Random, hertz: float) -> Signal:
    """Noise of about unit size, which changes so many times a second."""
    knots = np.arange(0, SECONDS + 1, 1 / hertz)
    return np.asarray(np.interp(TIMES, knots, random.normal(size=len(knots))), np.float32)


def sung_pitch(random: Random, notes: list[Note]) -> Signal:
    keys, ages = np.full(len(TIMES), float(notes[0].key)), np.zeros(len(TIMES))
    for note in notes:
        later, scoop = TIMES >= note.start - 0.01, random.choice((0, 0.3, 1, 2)) * random.random()
        ages[later] = np.maximum(TIMES[later] - note.start, 0)
        keys[later] = note.key + random.normal(0, 0.12) - scoop * np.exp(-ages[later] / 0.04)
    depth = random.choice((0, 0.2, 0.5, 1)) * random.random() * np.minimum(ages / 0.4, 1)
    keys += depth * np.sin(2 * np.pi * random.uniform(4.5, 7) * TIMES) + 0.1 * wavering(random, 7)
    glide = round(random.uniform(0.02, 0.1) * RATE)
    return np.asarray(ndimage.uniform_filter1d(keys, glide), np.float32)


def spoken_pitch(random: Random) -> Signal:
    keys = random.uniform(42, 62) + random.uniform(1, 3.5) * wavering(random, 4)
    return np.asarray(ndimage.uniform_filter1d(keys.astype("f4"), RATE // 16))


def voiced(random: Random, notes: list[Note], keys: Signal) -> Signal:
    """Each note is a syllable, and some begin with a consonant."""
    hertz = 440 * 2 ** ((keys + random.uniform(0, 0.15) * wavering(random, 90) - 69) / 12)
    phase, count = np.pi * np.cumsum(hertz / RATE, dtype=float), HIGHEST_HERTZ // hertz.max()
    pulses = np.sin((2 * count + 1) * phase) / np.sin(phase) - 1
    pulses *= 1 + random.uniform(0, 0.15) * wavering(random, 60)
    for _ in range(random.integers(1, 3)):
        pulses = signal.lfilter([1], [1, -random.uniform(0.6, 0.97)], pulses)
    source = pulses / pulses.std() + 10 ** random.uniform(-2.8, -1.2) * random.normal(
        size=len(keys)
    )
    sound = np.zeros(len(TIMES))
    for note in notes:
        span = (TIMES > note.start - 0.02) & (TIMES < note.end + 0.04)
        vowel, times = source[span], TIMES[span]
        if not len(times):
            continue
        for formant in random.uniform(*FORMANT_HERTZ):
            pole = np.exp((2j * formant - random.uniform(60, 220)) * np.pi / RATE)
            vowel = signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, vowel)
        edges = np.minimum(times - note.start + 0.02, note.end + 0.04 - times)
        vowel *= np.minimum(edges / 0.05, 1) * 10 ** (note.velocity - 1) / (vowel.std() + 1e-9)
        if random.random() < 0.35:
            is_closed = times > note.end - min(random.uniform(0.02, 0.08), 0.3 * np.ptp(times))
            closed = ndimage.uniform_filter1d(1.0 * is_closed, RATE // 80)
            vowel += closed * (
                10 ** random.uniform(-2, -0.9) * random.normal(size=len(times)) - vowel
            )
        sound[span] += vowel
    return np.asarray(sound * 10 ** (0.08 * wavering(random, 5)), np.float32)
