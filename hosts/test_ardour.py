"""The VST3 in a headless Ardour: scanned, inserted, automated, played, saved and reopened."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile
from listening import BUNDLE, RATE, assert_sine

HERE = Path(__file__).parent


def run_in_ardour(script, tmp_path, *arguments):
    library = next(Path("/usr/lib").glob("ardour[0-9]*"))
    environment = {"PATH": os.environ["PATH"], "HOME": tmp_path, "LD_LIBRARY_PATH": library}
    bundle = shutil.copytree(BUNDLE, tmp_path / ".vst3/Untangle.vst3")
    scripts = tmp_path / ".config" / library.name / "scripts"
    scripts.mkdir(parents=True)
    for source in ["ardour_player.lua", "ardour_singer.lua", "ardour_chords.lua"]:
        shutil.copy(HERE / source, scripts)

    def run(*command):
        return subprocess.run(command, env=environment, check=True, timeout=120)

    # Ardour distrusts a scan that is not newer than the bundle.
    time.sleep(2)
    run(library / "ardour-vst3-scanner", "-f", bundle)
    run(f"{library.name}-lua", HERE / script, tmp_path / "session", *map(str, arguments))


def test_a_saved_session_plays_its_automation_and_its_notes(tmp_path):
    run_in_ardour("ardour_session.lua", tmp_path)
    takes = sorted(tmp_path.glob("session/interchange/*/audiofiles/*heard-*.wav"))
    assert len(takes) == 3
    for take in takes:
        sound, _ = soundfile.read(take)
        assert_sine(sound, 0.3, 0.9, 440)
        assert_sine(sound, 1.5, 2.8, 880)
        assert_sine(sound, 3.2, 3.9, 880 * 2 ** (-5 / 12))
        assert_sine(sound, 4.3, 5.0, 880)


def test_the_stems_and_the_midi_of_a_mono_track_are_recorded(tmp_path):
    run_in_ardour("ardour_multi.lua", tmp_path)

    def heard(name):
        takes = sorted(tmp_path.glob(f"session/interchange/*/audiofiles/*heard-{name}*.wav"))
        assert len(takes) == 2
        return np.array([soundfile.read(take)[0][: 7 * RATE // 2] for take in takes])

    keys = {"main": 60, "lead": 60, "first": 64, "second": 67, "third": 48}
    stems = {name: heard(name) for name in keys}
    for name, key in keys.items():
        for side in stems[name]:
            assert_sine(side / abs(side).max(), 1.2, 1.9, 440 * 2 ** ((key - 69) / 12))
    assert abs(sum(stems.values()) - heard("mix")).max() < 1e-5

    (take,) = tmp_path.glob("session/interchange/*/midifiles/*notes*.mid")
    second, notes = 0, []
    for message in mido.MidiFile(take):
        second += message.time
        if message.type.startswith("note"):
            notes.append((message.type, message.note, round(second, 1)))
    on, off = "note_on", "note_off"
    assert notes == [(on, 60, 1.0), (off, 60, 2.0), (on, 64, 2.0), (off, 64, 3.0)]


def recorded(name, tmp_path):
    return soundfile.read(min(tmp_path.glob(f"session/interchange/*/audiofiles/*heard-{name}*")))[0]


@pytest.mark.parametrize(("count", "note", "bars"), [(5, 4, 5), (9, 8, 10)])
def test_playback_that_starts_within_an_odd_bar_is_in_phase_at_once(tmp_path, count, note, bars):
    """In these bars, Ardour's wrong figure for the start could be a true one."""
    bar = 2 * count / note
    run_in_ardour("ardour_song.lua", tmp_path, count, note, (bars + 0.25) * bar)
    assert_sine(recorded("bars", tmp_path), 0.1, 0.25 * bar - 0.02, 880)
    assert_sine(recorded("bars", tmp_path), 0.25 * bar + 0.06, 0.75 * bar - 0.02, 220)


def test_a_waltz_keeps_its_bars_and_a_harmony_follows_the_sidechain(tmp_path):
    run_in_ardour("ardour_song.lua", tmp_path, 3, 4, 0)
    bars, harmony = (recorded(name, tmp_path) for name in ("bars", "harmony"))
    for bar in np.arange(1, 5) * 1.5:
        assert_sine(bars, bar + 0.06, bar + 0.7, 880)
        assert_sine(bars, bar + 0.81, bar + 1.45, 220)
    # Above an A, the scale has a C, A major has a C sharp, and D minor has a D.
    # The last chord stays when it has ended.
    for start, semitones in [(0.3, 3), (1.25, 4), (3.25, 5), (6, 5)]:
        assert_sine(harmony, start, start + 0.6, 440 * 2 ** (semitones / 12))
