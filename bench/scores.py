"""Measures how far a pitch-shifted recording is from an ideal shift.

Resampling changes the pitch without artefacts, although it also changes the duration. So around any
one moment of the input, the resampled input shows what a perfect shifter would output.
"""

from dataclasses import dataclass

import numpy as np
import parselmouth
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Signal = NDArray[np.float64]

# The time from one scored moment to the next.
STEP_SECONDS = 0.0125
# Moments that are this far below the loudest are not scored, and level errors are clipped to it.
RANGE_DB = 40
# Waveshapes are upsampled by this factor, so that they can be aligned to a fraction of a sample.
UPSAMPLING = 4
ATTACK_RISE = 8
# A chord's level is measured over this long, which smooths the beats between its strings.
CHORD_LEVEL_SECONDS = 0.04
NAMES = ("Spectrum, dB", "Waveshape, dB", "Envelope, dB", "Tuning, cents", "Broken, %")


def decibels(power: Signal) -> Signal:
    return 10 * np.log10(power + 1e-20)


def pitch(sound: Signal, rate: int, times: Signal, low: float, high: float) -> Signal:
    """Returns Praat's pitch estimate at each time in hertz, or NaN where there is none."""
    reduced = min(rate, max(8000.0, 10 * high))
    praat = parselmouth.Sound(soxr.resample(sound, rate, reduced), reduced)
    track = praat.to_pitch_ac(time_step=STEP_SECONDS, pitch_floor=low, pitch_ceiling=high)
    return np.array([track.get_value_at_time(time) for time in times])


def around(sound: Signal, centre: float, length: int) -> Signal:
    first = round(centre - length / 2)
    inside = sound[max(first, 0) : max(first + length, 0)]
    before = min(max(-first, 0), length)
    return np.pad(inside, (before, length - before - len(inside)))


def spectrum(sound: Signal, centre: float, length: int) -> Signal:
    return np.abs(np.fft.rfft(around(sound, centre, length) * np.hanning(length), 2 * length))


def misfit(shape: Signal, region: Signal) -> float:
    """Returns the share of `shape`'s energy that its best match in `region` does not explain."""
    size = 1 << len(region).bit_length()
    products = np.fft.irfft(np.fft.rfft(region, size) * np.fft.rfft(shape, size).conj())
    sums = np.cumsum(np.pad(region, (1, 0)) ** 2)
    energies = sums[len(shape) :] - sums[: -len(shape)]
    likeness = products[: len(energies)] / np.sqrt(energies * (shape @ shape) + 1e-20)
    return max(1 - max(float(likeness.max()), 0) ** 2, 1e-9)


def levels(sound: Signal, frames: NDArray[np.int64], length: int) -> Signal:
    windows = sliding_window_view(np.pad(sound**2, length), length)
    return decibels(windows[frames + length - length // 2] @ np.hanning(length))


@dataclass
class Reference:
    """The ideal result of shifting one recording by one ratio, to score real results against.

    Only pitched moments within 40 dB of the loudest are scored.
    """

    sound: Signal
    rate: int
    ratio: float
    # The hertz between which the pitch is sought. If they are not known, Praat finds them.
    compass: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        times = np.arange(0.03, len(self.sound) / self.rate - 0.03, STEP_SECONDS)
        overall = pitch(self.sound, self.rate, times, *(self.compass or (35, 2400)))
        if np.isnan(overall).all():
            raise ValueError("it has no pitch")
        usual = float(np.nanmedian(overall))
        self.search = np.array(self.compass or (max(usual / 2.2, 30), usual * 2.2))
        self.level_length = round(self.rate * max(0.02, 3 / (usual * min(self.ratio, 1))))
        frames = np.round(times * self.rate).astype(np.int64)
        heard = levels(self.sound, frames, self.level_length)
        audible = heard > heard.max() - RANGE_DB
        self.frames, self.levels = frames[audible], heard[audible]
        hertz = pitch(self.sound, self.rate, times[audible], *self.search) * self.ratio
        self.times, self.hertz = times[audible][hertz > 0], hertz[hertz > 0]
        self.ideal = soxr.resample(self.sound, self.rate * self.ratio, self.rate, "VHQ")

    def score(self, shifted: Signal) -> list[float]:
        """Returns the measures that `NAMES` lists. Lower is better for each."""
        shifted = np.pad(shifted, (0, len(self.sound)))[: len(self.sound)]
        fine_ideal, fine_shifted = (soxr.resample(x, 1, UPSAMPLING) for x in (self.ideal, shifted))
        spectra, shapes = [], []
        for frame, hertz in zip(self.times * self.rate, self.hertz, strict=True):
            length = round(self.rate * max(0.01, 4 / hertz))
            wanted = spectrum(self.ideal, frame / self.ratio, length)
            error = wanted - spectrum(shifted, frame, length)
            spectra.append((error @ error) / (wanted @ wanted))
            period = round(UPSAMPLING * self.rate / hertz)
            shape = around(fine_ideal, UPSAMPLING * frame / self.ratio, 2 * period)
            shapes.append(misfit(shape, around(fine_shifted, UPSAMPLING * frame, 3 * period + 2)))

        level_errors = levels(shifted, self.frames, self.level_length) - self.levels
        found = pitch(shifted, self.rate, self.times, *(self.search * self.ratio))
        cents = np.nan_to_num(np.abs(1200 * np.log2(found / self.hertz)), nan=1200)
        return [
            float(decibels(np.array(spectra)).mean()),
            float(decibels(np.array(shapes)).mean()),
            float(np.sqrt(np.mean(level_errors.clip(-RANGE_DB, RANGE_DB) ** 2))),
            float(np.median(cents)),
            float(100 * np.mean(cents > 50)),
        ]


def tuning(output: Signal, rate: int, times: Signal, wanted: Signal, search: Signal) -> list[float]:
    """The median distance from `wanted` in cents, and the percentage of moments over 25 cents."""
    found = pitch(output, rate, times, *search)
    cents = np.nan_to_num(np.abs(1200 * np.log2(found / wanted)), nan=1200)
    return [float(np.median(cents)), float(100 * np.mean(cents > 25))]


def level_error(take: Reference, output: Signal, speed: float = 1) -> float:
    frames = np.round(take.frames / speed).astype(np.int64)
    heard = levels(output, frames, round(take.level_length / speed)) + 10 * np.log10(speed)
    return float(np.sqrt(np.mean((heard - take.levels).clip(-40, 40) ** 2)))


def resonance_error(take: Reference, output: Signal, ratio: float) -> float:
    """How unevenly the spectrum up to 7 kHz has changed, in bands too wide to show a harmonic."""
    errors, rate = [], take.rate
    for time, hertz in zip(take.times[::4], take.hertz[::4], strict=True):
        length, width = round(4 * rate / hertz / min(ratio, 1)), 2 * hertz * max(ratio, 1)
        centres = np.arange(width, 7000, width / 2)[:, None]
        bands = np.maximum(0, 1 - np.abs(np.linspace(0, rate / 2, length + 1) - centres) / width)
        before, after = (
            bands @ spectrum(x, time * rate, length) ** 2 for x in (take.sound, output)
        )
        floor = 1e-5 * before.max()
        errors.append(np.std(decibels(after + floor) - decibels(before + floor)))
    return float(np.mean(errors))


def spectrum_error(take: Reference, output: Signal, speed: float) -> float:
    """How far each moment of a slowed sound is from the moment that it came from, in decibels."""
    errors = []
    for time, hertz in zip(take.times, take.hertz, strict=True):
        window = round(take.rate * max(0.01, 4 / hertz))
        wanted = spectrum(take.sound, time * take.rate, window)
        error = wanted - spectrum(output, time * take.rate / speed, window)
        errors.append((error @ error) / (wanted @ wanted))
    return float(decibels(np.array(errors)).mean())


def attack_delays(sound: Signal, shifted: Signal, rate: int) -> list[float]:
    """The milliseconds by which each attack is late."""
    # An attack is 5 ms whose peak is far above that of the 30 ms before.
    step = rate // 200
    peaks = np.abs(sound[: len(sound) // step * step]).reshape(-1, step).max(axis=1)
    attacks = []
    for index in range(7, len(peaks) - 8):
        if peaks[index] > max(ATTACK_RISE * peaks[index - 7 : index - 1].max(), 0.1 * peaks.max()):
            region = slice((index - 2) * step, (index + 8) * step)
            start, late = (
                np.argmax(np.abs(x[region]) > 0.5 * peaks[index]) for x in (sound, shifted)
            )
            attacks.append(1000 * float(late - start) / rate)
    return attacks


def chord_errors(
    sound: Signal, shifted: Signal, rate: int, ratio: float, seconds: float
) -> list[float]:
    """The errors of the spectrum and of the level, in decibels, for sound that has no one pitch.

    Spectra are compared over so many `seconds`. A long window hears a slow warble.
    """
    length, short = round(seconds * rate), round(CHORD_LEVEL_SECONDS * rate)
    shifted = np.pad(shifted, (0, len(sound)))[: len(sound)]
    ideal = soxr.resample(sound, rate * ratio, rate, "VHQ")
    frames = np.arange(length, len(sound) - length, length // 3)
    had, has = (levels(x, frames, short) for x in (sound, shifted))
    audible, errors = had > had.max() - RANGE_DB, []
    for frame in frames[audible]:
        wanted = spectrum(ideal, frame / ratio, length)
        error = wanted - spectrum(shifted, frame, length)
        errors.append((error @ error) / (wanted @ wanted))
    level = np.sqrt(np.mean((has - had)[audible].clip(-RANGE_DB, RANGE_DB) ** 2))
    return [float(decibels(np.array(errors)).mean()), float(level)]
