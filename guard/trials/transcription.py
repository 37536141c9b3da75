"""The notes that `untangle analyze --midi` finds, which are the live detector's with hindsight."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import mido
import numpy as np
import soundfile
from clip import Clip
from measures import WRONG_NOTES, Scores

# A note is found if it starts within this many seconds of the true one. A bow takes about as long.
TOLERANCE_SECONDS = 0.08


def found_notes(clip: Clip) -> list[tuple[float, int]]:
    heard = clip.sound if clip.room is None else clip.sound + clip.room
    with TemporaryDirectory() as folder:
        sound, score = Path(folder, "in.wav"), Path(folder, "out.mid")
        soundfile.write(sound, np.pad(heard, (clip.nudge, 0)), clip.rate, "FLOAT")
        command = [os.environ["UNTANGLE_CLI"], "analyze", str(sound), "--reference=440"]
        subprocess.run([*command, f"--midi={score}"], check=True, capture_output=True)
        messages = list(mido.MidiFile(score))
    times = np.cumsum([message.time for message in messages])
    return [(at, it.note) for at, it in zip(times, messages, strict=True) if it.type == "note_on"]


def notes(clip: Clip) -> Scores:
    """The share of the written and the found notes that have no partner."""
    left = found_notes(clip)
    count, hits = len(left) + len(clip.written), 0
    for start, _, key in clip.written:
        partners = [it for it in left if it[1] == key and abs(it[0] - start) < TOLERANCE_SECONDS]
        if partners:
            left.remove(partners[0])
            hits += 1
    return {WRONG_NOTES: 100 * (1 - 2 * hits / count)}
