"""The place of a sound between the loudspeakers."""

import numpy as np
from clip import Clip, windows
from measures import BALANCE, IMAGE, Scores
from routes import FAR_FRAMES, FAR_GAIN
from scores import decibels

# The seconds in which the two sides are compared, and the decibels below the loudest that count.
WINDOW_SECONDS, RANGE_DB = 0.05, 30


def image(clip: Clip, semitones: float, polyphony: str = "off") -> Scores:
    """The far microphone must stay a softer copy of the near one, with its delay resampled."""
    near, far = clip.play_channels(f"pitch={semitones}", f"polyphony={polyphony}")
    turns = np.fft.rfftfreq(len(near)) * FAR_FRAMES / 2 ** (semitones / 12)
    wanted = FAR_GAIN * np.fft.irfft(np.fft.rfft(near) * np.exp(-2j * np.pi * turns), len(near))
    right, found, wrong = (
        decibels(np.mean(windows(it, WINDOW_SECONDS, clip.rate) ** 2, axis=1))
        for it in (wanted, far, far - wanted)
    )
    audible = right > right.max() - RANGE_DB
    return {
        IMAGE: float(np.mean((wrong - right)[audible])),
        BALANCE: float(np.mean(np.abs(found - right)[audible])),
    }
