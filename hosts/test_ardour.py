"""The VST3 in a headless Ardour: scanned, inserted, automated, played, saved and reopened."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import soundfile
from listening import BUNDLE, assert_sine

HERE = Path(__file__).parent


def test_a_saved_session_plays_its_automation_and_its_notes(tmp_path):
    library = next(Path("/usr/lib").glob("ardour[0-9]*"))
    environment = {"PATH": os.environ["PATH"], "HOME": tmp_path, "LD_LIBRARY_PATH": library}
    bundle = shutil.copytree(BUNDLE, tmp_path / ".vst3/Untangle.vst3")
    scripts = tmp_path / ".config" / library.name / "scripts"
    scripts.mkdir(parents=True)
    shutil.copy(HERE / "ardour_player.lua", scripts)

    def run(*command):
        return subprocess.run(command, env=environment, check=True, timeout=120)

    # Ardour distrusts a scan that is not newer than the bundle.
    time.sleep(2)
    run(library / "ardour-vst3-scanner", "-f", bundle)
    run(f"{library.name}-lua", HERE / "ardour_session.lua", tmp_path / "session")

    takes = sorted(tmp_path.glob("session/interchange/*/audiofiles/*heard-*.wav"))
    assert len(takes) == 3
    for take in takes:
        sound, _ = soundfile.read(take)
        assert_sine(sound, 0.3, 0.9, 440)
        assert_sine(sound, 1.5, 2.8, 880)
        assert_sine(sound, 3.2, 3.9, 880 * 2 ** (-5 / 12))
        assert_sine(sound, 4.3, 5.0, 880)
