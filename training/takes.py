"""Makes one take to learn from: a soloist or a band, in a room, with its spectra and its truth."""

from typing import NamedTuple

import numpy as np
import scores
import soxr
from numpy.typing import NDArray
from parts import FRAMES, Part, drum, play, powers_of, sing
from sampled import Instrument
from scipy import fft, signal
from spectra import RATE, SILENCE, Random, Signal, decibels

# The frames that are kept, from the end. Most takes thus begin in the middle of a note, as after a
# rest.
KEPT_FRAMES = 576

# A note counts if it has this share of the power at that moment (−27 dB), and of the take's mean
# (−35 dB).
AUDIBLE_SHARES = (2e-3, 3e-4)

# Spectra are stored in steps of half a decibel above silence, which halves the memory.
STEPS_PER_DB, SILENCE_DB = 2, 10 * np.log10(SILENCE)

# How often each kind of take comes.
KINDS = {"piano": 26, "guitar": 22, "pad": 6, "lead": 13, "bass": 6, "voice": 12, "band": 15}


class Studio(NamedTuple):
    instruments: dict[str, list[Instrument]]
    kits: list[Signal]


def perform(
    random: Random, studio: Studio, kind: str, song: list[scores.Bar], sharp: float
) -> Part:
    def on(*families: str) -> Instrument:
        choices = studio.instruments[random.choice(families)]
        return choices[random.integers(len(choices))]

    match kind:
        case "piano":
            return play(random, on(*["piano"] * 3, "keyboard"), scores.piano(random, song), sharp)
        case "guitar":
            part = play(random, on("guitar"), scores.guitar(random, song), sharp)
            return overdriven(random, part) if random.random() < 0.35 else part
        case "pad":
            return play(random, on("pad", "lead"), scores.chords(random, song, False), sharp)
        case "bass":
            return play(random, on("bass"), scores.line(random, song, range(25, 55)), sharp)
        case "lead":
            soloist = on("lead", "lead", "lead", "guitar", "guitar", "piano", "keyboard", "pad")
            return play(random, soloist, scores.line(random, song, soloist.keys), sharp)
        case "voice":
            low = random.integers(41, 68)
            return sing(
                random, scores.line(random, song, range(low, low + 14)), random.random() < 0.3
            )
    band = Part()
    for player in (random.choice(("piano", "guitar", "pad")), "bass", "lead", "voice"):
        if random.random() < 0.7:
            band.add(perform(random, studio, player, song, sharp), random.uniform(-8, 0))
    band.add(
        drum(random, studio.kits[random.integers(len(studio.kits))], song), random.uniform(-14, 0)
    )
    return band


def overdriven(random: Random, part: Part) -> Part:
    gain = 10 ** random.uniform(-0.5, 1.2) / (part.sound.std() + 1e-6)
    clipped = soxr.resample(np.tanh(gain * soxr.resample(part.sound, 1, 3) + 0.2), 3, 1)
    change = powers_of(clipped - np.tanh(0.2)) / (powers_of(part.sound) + 1e-12)
    return Part(
        (clipped - np.tanh(0.2)).astype("f4"), part.truth * change[:, None, None].astype("f4")
    )


def recorded(random: Random, sound: Signal) -> Signal:
    """Through a room and a microphone, over hiss and hum, and then the engine's own filter."""
    times, length = np.arange(len(sound), dtype="f4") / RATE, fft.next_fast_len(len(sound) + RATE)
    room = random.normal(size=RATE) * np.exp(-times[:RATE] / random.uniform(0.015, 0.22))
    room *= random.choice((0, 0.05, 0.2, 0.4, 0.7, 1.2)) / np.linalg.norm(room)
    room[random.integers(6, RATE // 40, size=6)] += random.normal(
        0, random.choice((0, 0.1, 0.3)), 6
    )
    room[0] = 1
    sound = sound / (sound.std() + 1e-6) / np.linalg.norm(room).astype("f4")
    hiss = signal.lfilter([1], [1, -random.uniform(0.3, 0.99)], random.normal(size=len(sound)))
    mains = random.choice((50, 60))
    hum = sum(
        random.random() ** 2 / it * np.sin(2 * np.pi * it * mains * times) for it in range(1, 6)
    )
    noise = (
        10 ** random.uniform(-4.5, -1.3) * hiss / hiss.std() + 10 ** random.uniform(-6, -1.3) * hum
    )
    hertz = fft.rfftfreq(length, 1 / RATE) + 1e-3
    octaves = np.log2(hertz / 500)
    colour_db = np.interp(
        octaves, np.arange(-5, 4, 0.7), random.normal(0, random.uniform(1, 5), 13)
    )
    colour_db += random.normal(0, 2) * octaves.clip(-3, 4)
    colour_db += np.interp(hertz, (2500, 3500, 4600, 6000), (0, -2, -7, -18))
    colour = 10 ** (colour_db / 20) / np.sqrt(1 + (15 * 10 ** random.random() / hertz) ** 4)
    spectrum = fft.rfft(sound, length) * fft.rfft(room.astype("f4"), length)
    spectrum = (spectrum + fft.rfft(noise.astype("f4"), length)) * colour.astype("f4")
    return np.asarray(
        10 ** random.uniform(-2.5, -1) * fft.irfft(spectrum)[: len(sound)], np.float32
    )


def take(studio: Studio, seed: int) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """The spectra by window, bin and frame, and the truth by output, key and frame."""
    random = np.random.default_rng([0, seed])
    kind = random.choice(list(KINDS), p=np.divide(list(KINDS.values()), sum(KINDS.values())))
    part = perform(random, studio, kind, scores.bars(random), random.normal(0, 0.1))
    powers = powers_of(part.sound)
    least = np.maximum(AUDIBLE_SHARES[0] * powers, AUDIBLE_SHARES[1] * powers.mean())
    sound = recorded(random, part.sound)
    # At 44.1 kHz the engine's filtered input is slower, and its windows are longer.
    if is_slow := random.random() < 0.25:
        sound = soxr.resample(np.pad(sound, (0, RATE)), RATE, RATE * 441 / 480)
    frames = np.arange(FRAMES * 441 // 480 if is_slow else FRAMES)[-KEPT_FRAMES:]
    moments = ((frames + 1) * (480 / 441 if is_slow else 1) - 1).round().astype(int)
    levels = decibels(sound, RATE * 441 / 480 if is_slow else RATE)[frames]
    steps = (STEPS_PER_DB * (levels - SILENCE_DB)).round().clip(0, 255).astype(np.uint8)
    truth = (part.truth > least[:, None, None])[moments]
    return steps.transpose(1, 2, 0).copy(), truth.T.copy()
