"""The editor in a real host's window, worked by a real pointer."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

PITCH_KNOB = (232, 558)
SCALE_MENU, SCALE_200 = (1164, 23), (1164, 148)
AMBER = (255, 184, 77)


def xdotool(*words):
    command = ["xdotool", *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=60).stdout


def size(window):
    fields = dict(
        line.split("=") for line in xdotool("getwindowgeometry", "--shell", window).split()
    )
    return int(fields["WIDTH"]), int(fields["HEIGHT"])


def pixels(window):
    dump = subprocess.run(["xwd", "-silent", "-id", window], check=True, capture_output=True).stdout
    raw = subprocess.run(
        ["convert", "xwd:-", "-depth", "8", "rgb:-"], input=dump, check=True, capture_output=True
    )
    return np.frombuffer(raw.stdout, np.uint8).reshape(-1, 3)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def wait_for_size(frame, editor, wanted):
    wait_until(lambda: size(frame) == size(editor) == wanted)


def drag(window, start, end, steps=4):
    xdotool("mousemove", "--window", window, *start, "sleep", 0.4, "mousedown", 1, "sleep", 0.4)
    for point in np.linspace(start, end, steps + 1).astype(int)[1:]:
        xdotool("mousemove", "--window", window, *point, "sleep", 0.4)
    xdotool("mouseup", 1, "sleep", 0.6)


def shown(name):
    # A search fails when any window closes under it, so it is repeated.
    command, found = ["xdotool", "search", "--onlyvisible", "--name", name], []

    def search():
        found.extend(subprocess.run(command, capture_output=True, text=True).stdout.split())
        return found

    wait_until(search)
    return found[0]


def next_editor():
    """The host's window, and the editor's within it, once that has been drawn."""
    frame, editor = shown("DawDreamer"), shown("^Untangle$")
    wait_until(lambda: (pixels(frame) == AMBER).all(axis=1).sum() > 500)
    return frame, editor


def test_two_editors_open_resize_scale_and_reopen_during_playback():
    manager = subprocess.Popen(["openbox"])
    command = [sys.executable, "-B", Path(__file__).with_name("editor_host.py")]
    host = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        for visit, wanted in enumerate([(1120, 720), (1120, 720), (2400, 1520), (1300, 800)]):
            frame, editor = next_editor()
            wait_for_size(frame, editor, wanted)
            if visit == 0:
                drag(editor, PITCH_KNOB, (PITCH_KNOB[0], PITCH_KNOB[1] - 72))
                drag(editor, (1113, 713), (1193, 753))
                wait_for_size(frame, editor, (1200, 760))
                for point in SCALE_MENU, SCALE_200:
                    drag(editor, point, point, steps=0)
                wait_for_size(frame, editor, (2400, 1520))
            if visit == 1:
                xdotool("windowsize", frame, 1300, 800)
            # DawDreamer crashes if a window closes while news of its size is still on the way.
            xdotool("windowactivate", "--sync", frame, "sleep", 3, "key", "alt+F4")
            assert host.stdout.readline().startswith("0.00 st" if visit % 2 else "12.00 st")
        assert host.wait(60) == 0
    finally:
        host.kill()
        manager.kill()
