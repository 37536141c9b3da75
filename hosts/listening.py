"""What the host tests share."""

import os
import re
import time

import numpy as np
import pedalboard

BUNDLE = os.environ["UNTANGLE_VST3"]
RATE = 48_000

# VST3 carries MIDI controllers as two thousand hidden parameters, which are slow to probe.
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile("^MIDI Ch"))


def sine(hertz, seconds):
    return (0.4 * np.sin(2 * np.pi * hertz * np.arange(seconds * RATE) / RATE)).astype("f4")


def assert_sine(sound, start, end, hertz):
    """Between two times in seconds, `sound` is a loud sine of `hertz` and little else."""
    part = sound[round(start * RATE) : round(end * RATE)].astype(float)
    angles = 2 * np.pi * hertz * np.arange(len(part)) / RATE
    fit = np.linalg.lstsq(np.stack([np.sin(angles), np.cos(angles)], axis=1), part)
    assert np.hypot(*fit[0]) > 0.05
    assert fit[1][0] < 1e-4 * (part @ part)


def wait_for(observe, wanted):
    deadline = time.monotonic() + 60
    while (seen := observe()) != wanted:
        assert time.monotonic() < deadline, f"saw {seen}, not {wanted}"
        time.sleep(0.2)
