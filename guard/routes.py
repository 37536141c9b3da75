"""The ways that sound can take through the engine. Each takes and gives a row for each channel."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from scores import Signal

# The sound, its rate, and the changes of `files/examples/render.rs`, such as "freeze=on@1.5".
Route = Callable[[Signal, int, list[str]], Signal]

# A second microphone is this many frames further from the player, and has this gain.
FAR_FRAMES, FAR_GAIN = 9, 0.7


def live(channels: Signal, rate: int, changes: list[str]) -> Signal:
    command = [os.environ["UNTANGLE_RENDER"], str(rate), str(len(channels)), *changes]
    raw = subprocess.check_output(command, input=channels.astype("<f4").tobytes())
    return np.frombuffer(raw, "<f4").reshape(channels.shape).astype(np.float64)


def stored(channels: Signal, rate: int, changes: list[str]) -> Signal:
    """As the stored tone, played once by the key that leaves its pitch alone."""
    return live(
        channels, rate, ["tone", "source=tone", "loop=off", "gate=on", "press=60", *changes]
    )


def file(channels: Signal, rate: int, changes: list[str]) -> Signal:
    """Through `untangle shift`, where every change holds from the start."""
    settings = [change.partition("@")[0] for change in changes if "retrigger" not in change]
    with TemporaryDirectory() as folder:
        given, made = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(given, channels.T, rate, "FLOAT")
        command = [os.environ["UNTANGLE_CLI"], "shift", str(given), str(made)]
        subprocess.run(command + [f"--set={it}" for it in settings], check=True)
        return np.asarray(soundfile.read(made, always_2d=True)[0].T[:, : channels.shape[1]])


def beside_a_microphone(route: Route, channels: Signal, rate: int, changes: list[str]) -> Signal:
    """In stereo, with a further microphone on the left. The sound is on the right, given first."""
    far = FAR_GAIN * np.roll(channels[0], FAR_FRAMES)
    return route(np.stack([far, channels[0]]), rate, changes)[::-1]
