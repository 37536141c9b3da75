"""The editor in a real host's window, worked by a real pointer."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from listening import wait_for

PITCH_KNOB = (55, 476)
SCALE_MENU, SCALE_200 = (1164, 23), (1164, 268)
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


def wait_for_size(frame, editor, wanted):
    wait_for(lambda: (size(frame), size(editor)), (wanted, wanted))


def point(window, place, *action):
    """Each step gets frames of its own, as from a hand, although drawing without a GPU is slow."""
    xdotool("mousemove", "--window", window, *place, "sleep", 1)
    if action:
        xdotool(*action, 1, "sleep", 1)


def drag(window, start, end):
    point(window, start, "mousedown")
    point(window, np.add(start, end) // 2)
    point(window, end, "mouseup")


def shown(name):
    # A search fails when any window closes under it, so it is repeated.
    command, found = ["xdotool", "search", "--onlyvisible", "--name", name], []

    def search():
        found.extend(subprocess.run(command, capture_output=True, text=True).stdout.split())
        return bool(found)

    wait_for(search, True)
    return found[0]


def next_editor():
    """The host's window, and the editor's within it, once that has been drawn."""
    frame, editor = shown("DawDreamer"), shown("^Untangle$")
    wait_for(lambda: (pixels(frame) == AMBER).all(axis=1).sum() > 500, True)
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
                point(editor, SCALE_MENU, "click")
                point(editor, SCALE_200, "click")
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
