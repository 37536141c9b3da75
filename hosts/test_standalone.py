"""The application on a PulseAudio server of its own, which has a sine for a microphone."""

import json
import os
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from listening import RATE, wait_for

HERTZ = 440
MODULES = [
    "module-native-protocol-unix",
    f"module-null-sink sink_name=speakers rate={RATE}",
    f"module-null-sink sink_name=room rate={RATE}",
    f"module-sine sink=room frequency={HERTZ}",
]


@contextmanager
def running(command, environment, **options):
    with subprocess.Popen(command, env=environment, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def desktop():
    # The path of a socket must be short.
    with tempfile.TemporaryDirectory() as home:
        folders = ["HOME", "XDG_RUNTIME_DIR", "XDG_DATA_HOME", "XDG_CONFIG_HOME"]
        environment = os.environ | dict.fromkeys(folders, home)
        environment |= {
            # A desktop's own server has the name on the session's bus, and perhaps its own folder.
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={home}/no-bus",
            "PULSE_RUNTIME_PATH": f"{home}/pulse",
            "PULSE_SERVER": f"unix:{home}/pulse/native",
            "PULSE_SINK": "speakers",
            "PULSE_SOURCE": "room.monitor",
        }
        loads = [f"--load={module}" for module in MODULES]
        with running(["pulseaudio", "-n", "--exit-idle-time=-1", *loads], environment):
            wait_for(Path(home, "pulse/native").exists, True)
            yield environment


def hears_the_microphone(desktop):
    """A busy machine has dropouts, so the sine need only be the loudest thing."""
    command = ["timeout", "60", "parec", "--device=speakers.monitor", "--format=float32le"]
    options = ["--channels=1", f"--rate={RATE}", "--latency-msec=50"]
    with running(command + options, desktop, stdout=subprocess.PIPE) as recorder:
        second = np.frombuffer(recorder.stdout.read(4 * RATE), "f4")
    assert len(second) == RATE
    return second.std() > 0.1 and abs(np.abs(np.fft.rfft(second)).argmax() - HERTZ) < 20


# Whether the server knows a stream's delay in time is a race, so there are several starts.
@pytest.mark.parametrize("buffer", [256, 512, 1024] * 2)
def test_it_starts_on_pulseaudio_and_plays_on(desktop, buffer):
    bridge = "PulseAudio Sound Server"
    devices = {"version": 1, "input": bridge, "output": bridge, "rate": RATE, "buffer": buffer}
    folder = Path(desktop["XDG_DATA_HOME"], "Untangle")
    folder.mkdir(exist_ok=True)
    (folder / "Devices.json").write_text(json.dumps(devices))
    wait_for(lambda: hears_the_microphone(desktop), False)
    with running([os.environ["UNTANGLE_STANDALONE"]], desktop) as application:
        wait_for(lambda: hears_the_microphone(desktop), True)
        # After a dropout the stream starts again, and its delay is unknown again.
        application.send_signal(signal.SIGSTOP)
        time.sleep(0.5)
        application.send_signal(signal.SIGCONT)
        for _ in range(2):
            wait_for(lambda: hears_the_microphone(desktop), True)
