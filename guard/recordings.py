"""The sets of recordings that the cases are heard on, and where each comes from."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
import soxr
from clip import Clip, Note
from melodies import Melody
from progressions import OPEN, SPREAD, Progression
from room import Room, at_level

SHARED = Path(
    os.environ.get("UNTANGLE_RECORDINGS", Path(__file__).resolve().parents[2] / "shared/recordings")
)
SPHINX = Path("/usr/share/pocketsphinx/test/data")
SONIC_PI = Path("/usr/share/sonic-pi/samples")

# The rates that hosts usually run at, in hertz. A file at any other is resampled to the last.
USUAL_RATES = (44_100, 48_000)
# The RMS level of every recording, in decibels from full scale: usual for a tracked part.
LEVEL_DB = -24
# A home studio: its hiss is 30 dB and its hum 26 dB below the recording, so both are audible.
HOME = Room(hiss_db=LEVEL_DB - 30, hum_db=LEVEL_DB - 26)


@dataclass(frozen=True)
class File:
    path: Path
    # The excerpt, in seconds. A few seconds hold a phrase, and keep the guard quick.
    start: float = 0
    seconds: float = 4

    def __call__(self) -> Clip:
        channels, rate = soundfile.read(self.path, always_2d=True)
        sound = channels[round(self.start * rate) :, 0][: round(self.seconds * rate)]
        if rate not in USUAL_RATES:
            sound, rate = soxr.resample(sound, rate, USUAL_RATES[-1], "VHQ"), USUAL_RATES[-1]
        return Clip(sound, rate, self._written())

    def _written(self) -> tuple[Note, ...]:
        """The excerpt's notes, if a table of starts, ends and keys lies beside the recording."""
        table = self.path.with_suffix(".csv")
        if not table.exists():
            return ()
        rows = np.loadtxt(table, delimiter=",", skiprows=1)
        notes = (Note(row[0] - self.start, row[1] - self.start, int(row[2])) for row in rows)
        return tuple(note for note in notes if 0 <= note.start < self.seconds)


@dataclass(frozen=True)
class Recording:
    source: Callable[[], Clip]
    room: Room | None = None

    @property
    def is_shared(self) -> bool:
        return isinstance(self.source, File) and self.source.path.is_relative_to(SHARED)

    def load(self, nudge: int) -> Clip:
        clip = self.source()
        room = self.room.noise(len(clip.sound), clip.rate) if self.room else None
        return replace(clip, sound=at_level(clip.sound, LEVEL_DB), room=room, nudge=nudge)


def hiss() -> Clip:
    """Two seconds of white noise, in which any pattern that comes out is the engine's."""
    rate = USUAL_RATES[-1]
    return Clip(Room(hiss_db=0, hum_db=-math.inf).noise(2 * rate, rate), rate)


def clean(*sources: Callable[[], Clip]) -> list[Recording]:
    return [Recording(source) for source in sources]


def at_home(recordings: list[Recording]) -> list[Recording]:
    return [replace(recording, room=HOME) for recording in recordings]


def shared(*names: str) -> list[Recording]:
    return clean(*(File(SHARED / f"{name}.flac") for name in names))


def sonic_pi(*names: str) -> list[Recording]:
    return clean(*(File(SONIC_PI / f"{name}.flac") for name in names))


# General MIDI programs, from 0. The guitars are electric, as the acoustic ones ring into chords.
JAZZ_GUITAR, GUITAR, BASS, VIOLIN, VOICE, TRUMPET, SAX, FLUTE = 26, 27, 33, 40, 53, 56, 65, 73
PIANO, ELECTRIC_PIANO, STEEL_GUITAR = 0, 4, 25

SETS = {
    "speech": clean(
        File(SPHINX / "librivox/sense_and_sensibility_01_austen_64kb-0880.wav"),
        File(SPHINX / "librivox/sense_and_sensibility_01_austen_64kb-0930.wav"),
        File(SPHINX / "cards/005.wav"),
    ),
    "song": clean(
        Melody(VOICE, (60, 62, 64, 67, 65), pace=0.7, detuning=-15, scoop=60, vibrato=50),
        Melody(VOICE, (48, 52, 53, 55, 57, 55, 53, 52), held=0.8, detuning=20, vibrato=15),
    ),
    "vibrato": clean(
        Melody(FLUTE, (72, 76, 74), pace=1.2, detuning=15, vibrato=80),
        Melody(VOICE, (60, 64, 62), pace=1.2, detuning=-15, vibrato=80),
    ),
    "winds": clean(
        Melody(SAX, (55, 57, 59, 67, 55, 62, 64)),
        Melody(FLUTE, (79, 81, 84, 88, 86, 83), held=0.9, detuning=25),
        Melody(TRUMPET, (60, 67, 64, 69, 67, 65, 62, 60), pace=0.3, held=0.7, detuning=10),
    ),
    "strings": clean(
        Melody(GUITAR, (45, 47, 52, 48, 50, 52, 47, 45), pace=0.3, held=0.9),
        Melody(JAZZ_GUITAR, (64, 67, 69, 71, 69, 67, 64, 65, 67, 71), pace=0.2),
        Melody(VIOLIN, (62, 64, 69, 67, 65), pace=0.5),
    ),
    "bass": clean(
        Melody(BASS, (28, 33, 35, 31, 29, 28), held=0.8),
        Melody(BASS, (36, 40, 43, 41, 38, 36), pace=0.3),
    ),
    "strums": clean(Progression(STEEL_GUITAR, OPEN, 0.012), Progression(PIANO, SPREAD, 0)),
    "arpeggios": clean(Progression(GUITAR, OPEN, 0.2), Progression(PIANO, SPREAD, 0.25)),
    "band": clean(Progression(ELECTRIC_PIANO, SPREAD, 0, has_drums=True)),
    "guitar": sonic_pi("guit_harmonics", "guit_e_slide"),
    "ringing": sonic_pi("guit_em9", "guit_e_fifths", "ambi_piano"),
    "loops": sonic_pi("loop_garzul", "loop_mika", "ambi_choir"),
    "drums": sonic_pi("loop_tabla", "loop_compus", "loop_safari"),
    "noise": sonic_pi("drum_cymbal_open", "drum_splash_soft", "vinyl_hiss"),
    "hiss": clean(hiss),
    "shared-speech": shared(
        "phrases/speech_male", "voices/speech_female_1", "voices/speech_male_1"
    ),
    "shared-song": shared(
        "phrases/singing_female",
        "voices/singing_male_folk1",
        "voices/singing_female_studio1",
        "voices/singing_male_low2",
    ),
    "shared-winds": shared("phrases/sax_line", "phrases/trumpet_line"),
    "shared-strings": shared(
        "phrases/guitar_line", "phrases/guitar_low_riff", "phrases/guitar_bend_slide"
    ),
    "shared-chords": shared(
        "chords/played_guitar_1", "chords/played_guitar_4", "chords/played_piano"
    ),
    "shared-ringing": shared("chords/ringing_guitar_1", "chords/ringing_guitar_3"),
    "shared-mixes": shared("mixes/rock_morin", "mixes/jazz_macleod", "mixes/metal_muldjord_1"),
    "shared-pianos": clean(
        *(
            File(SHARED / f"pianos/piano_{it}.flac", seconds=20)
            for it in ("borodin_close", "chopin_p4_room")
        )
    ),
    "shared-bass": shared("bass/bass_line_1", "bass/bass_line_2"),
}
SETS |= {f"{name}-noisy": at_home(recordings) for name, recordings in SETS.items()}
