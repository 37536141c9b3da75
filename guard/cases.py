"""Every case: a trial, with its settings, on a set of recordings."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial

from clip import Clip
from measures import Scores, Trial
from recordings import SETS, Recording
from routes import Route, beside_a_microphone, file, live, stored
from trials import (
    artefacts,
    capturing,
    chords,
    correction,
    freezing,
    harmony,
    noise,
    playing,
    retuning,
    shifting,
    slowing,
    stereo,
    transcription,
)


@dataclass(frozen=True)
class Routed:
    """A trial whose sound takes another route than mono live input."""

    route: Route
    trial: Trial

    def __call__(self, clip: Clip) -> Scores:
        return self.trial(replace(clip, route=self.route))


def in_stereo(route: Route, trial: Trial) -> Trial:
    return Routed(partial(beside_a_microphone, route), trial)


FIFTH_UP: Trial = partial(shifting.plain, semitones=7)
CHORD_DOWN: Trial = partial(chords.shifted, semitones=-2)
FORMANTS_DOWN: Trial = partial(shifting.formant, semitones=-7)
HALF_SPEED: Trial = partial(slowing.stretched, speed=0.5)
IMAGE: Trial = partial(stereo.image, semitones=-5)
CHORD_IMAGE: Trial = partial(stereo.image, semitones=-2, polyphony="on")

# Each row is a name, a trial, and the sets that it is heard on.
TABLE: list[tuple[str, Trial, str]] = [
    (
        "shift-down",
        partial(shifting.plain, semitones=-12),
        "speech winds strings guitar strings-noisy shared-song shared-winds shared-strings",
    ),
    (
        "shift-up",
        partial(shifting.plain, semitones=7),
        "speech song winds strings speech-noisy shared-speech shared-strings",
    ),
    (
        "shift-live",
        partial(shifting.plain, semitones=-2, settings=("latency=live",)),
        "speech strings",
    ),
    (
        "shift-low",
        partial(shifting.plain, semitones=-3, settings=("latency=bass",)),
        "bass shared-bass",
    ),
    (
        "shift-high-quality",
        partial(shifting.plain, semitones=12, settings=("quality=high",)),
        "winds bass",
    ),
    ("chords-down", partial(chords.shifted, semitones=-2), "ringing ringing-noisy shared-chords"),
    ("chords-up", partial(chords.shifted, semitones=7), "ringing shared-chords"),
    (
        "chords-auto",
        partial(chords.shifted, semitones=-5, polyphony="auto"),
        "ringing ringing-noisy loops shared-chords shared-ringing shared-mixes",
    ),
    ("retune-minor", retuning.to_minor, "strums arpeggios band strums-noisy"),
    ("retune-thirds", retuning.thirds, "strums arpeggios"),
    ("retune-sour", retuning.sour, "strums arpeggios-noisy"),
    (
        "notes",
        transcription.notes,
        "song winds strings bass song-noisy shared-pianos shared-pianos-noisy",
    ),
    (
        "formant-down",
        partial(shifting.formant, semitones=-7),
        "speech song speech-noisy shared-speech shared-song",
    ),
    (
        "formant-up",
        partial(shifting.formant, semitones=5),
        "speech song winds shared-speech shared-song-noisy",
    ),
    (
        "tune-hard",
        correction.hard,
        "song vibrato winds strings song-noisy shared-song shared-song-noisy",
    ),
    ("tune-gentle", correction.gentle, "song vibrato song-noisy shared-song"),
    ("harmony-above", partial(harmony.alone, steps=2), "song winds song-noisy shared-song"),
    ("harmony-below", partial(harmony.alone, steps=-5), "song strings shared-song-noisy"),
    ("harmony-choir", harmony.choir, "speech speech-noisy shared-speech"),
    ("slow-half", partial(slowing.stretched, speed=0.5), "speech-noisy strings shared-song"),
    ("slow-quarter", partial(slowing.stretched, speed=0.25), "speech song shared-speech"),
    ("slow-in-time", partial(slowing.in_time, speed=0.25), "song winds strings-noisy shared-winds"),
    ("freeze-held", freezing.held, "song winds strings song-noisy shared-song"),
    ("freeze-played", partial(freezing.played, semitones=4), "song winds"),
    ("freeze-waiting", freezing.waiting, "song winds song-noisy winds-noisy"),
    ("freeze-faded", partial(freezing.held, settings=("freeze-fade=30",)), "song strings"),
    ("freeze-long", freezing.outlasting, "song winds-noisy"),
    ("freeze-layer", partial(freezing.outlasting, settings=("freeze-mode=layer",)), "song winds"),
    # These moments are away from any strum, for which a freeze would wait.
    ("freeze-chord", partial(freezing.chord, start=1), "ringing ringing-noisy"),
    # Freeze waits for what is struck within 45 ms, and the nearest pluck is 55 ms after this.
    ("freeze-chord", partial(freezing.chord, start=3.62), "shared-chords"),
    ("stereo-shift", in_stereo(live, FIFTH_UP), "song strings-noisy"),
    ("stereo-chords", in_stereo(live, CHORD_DOWN), "ringing"),
    ("stereo-retune", in_stereo(live, retuning.to_minor), "strums"),
    ("stereo-image", in_stereo(live, IMAGE), "speech strings"),
    ("stereo-chord-image", in_stereo(live, CHORD_IMAGE), "ringing"),
    ("stereo-freeze", in_stereo(live, freezing.held), "song"),
    ("tone-shift", Routed(stored, FIFTH_UP), "song winds strings-noisy shared-winds"),
    ("tone-formant", Routed(stored, FORMANTS_DOWN), "speech"),
    ("tone-slow", Routed(stored, HALF_SPEED), "song"),
    ("tone-chords", Routed(stored, CHORD_DOWN), "ringing shared-chords"),
    ("tone-retune", Routed(stored, retuning.to_minor), "strums"),
    ("tone-image", in_stereo(stored, IMAGE), "strings"),
    ("tone-captured", partial(capturing.played, semitones=2), "song winds winds-noisy"),
    ("file-shift", Routed(file, FIFTH_UP), "speech strings-noisy bass shared-strings"),
    ("file-formant", Routed(file, FORMANTS_DOWN), "speech shared-song"),
    ("file-slow", Routed(file, HALF_SPEED), "speech-noisy strings"),
    ("file-tune", Routed(file, correction.hard), "song shared-song-noisy"),
    ("file-harmony", Routed(file, partial(harmony.alone, steps=2)), "song"),
    ("file-chords", Routed(file, CHORD_DOWN), "ringing shared-chords"),
    ("file-retune", Routed(file, retuning.to_minor), "strums arpeggios"),
    ("file-image", in_stereo(file, CHORD_IMAGE), "ringing"),
    ("keys-transpose", playing.transposed, "song shared-song"),
    ("buzz-shift", partial(noise.shifted, semitones=7), "noise hiss"),
    ("buzz-slow", partial(noise.slowed, speed=0.25), "noise hiss"),
    ("attacks-down", partial(artefacts.attacks, semitones=-12), "drums"),
    ("attacks-up", partial(artefacts.attacks, semitones=7), "drums"),
    ("attacks-live", partial(artefacts.attacks, semitones=-5, latency="live"), "drums"),
    (
        "clicks-shift",
        partial(artefacts.clicks, settings=("pitch=5",)),
        "speech strings shared-strings",
    ),
    (
        "clicks-live",
        partial(artefacts.clicks, settings=("pitch=-12", "latency=live")),
        "bass strings drums",
    ),
    (
        "clicks-harmony",
        partial(
            artefacts.clicks,
            settings=(
                "correction=100",
                "formant=100",
                "harmony-1-level=60",
                "harmony-1-interval=fixed",
            ),
        ),
        "speech song shared-song",
    ),
    (
        "clicks-pitch",
        partial(artefacts.clicks, settings=(), moves=("pitch=5", "pitch=-5", "pitch=0")),
        "song",
    ),
    (
        "clicks-freeze",
        partial(artefacts.clicks, settings=(), moves=("freeze=on", "freeze=off")),
        "song",
    ),
    (
        "clicks-keys",
        partial(artefacts.clicks, settings=("gate=on",), moves=("press=64", "lift=64")),
        "song",
    ),
]


@dataclass(frozen=True)
class Case:
    # The row's name and the set's, as in "shift-down/speech".
    name: str
    trial: Trial
    recordings: list[Recording]

    @property
    def is_shared(self) -> bool:
        return any(recording.is_shared for recording in self.recordings)

    def answers_to(self, pattern: str) -> bool:
        return fnmatchcase(self.name, f"*{pattern}*")


# In these, Polyphony Auto hears a second note: a string that rings on, a room, or a drum's
# own pitch. Each is played twice, so that the cylinder and the default both keep their limits.
TWO_WAYS = {
    "shift-down/guitar",
    "shift-down/strings-noisy",
    "shift-down/shared-winds",
    "shift-low/shared-bass",
    "tone-shift/strings-noisy",
    "tone-shift/shared-winds",
    "file-shift/strings-noisy",
    "tune-hard/song-noisy",
    "harmony-above/song-noisy",
    "slow-in-time/shared-winds",
    "buzz-slow/noise",
    "attacks-down/drums",
    "attacks-live/drums",
    "clicks-shift/strings",
}


def on_the_cylinder(trial: Trial, clip: Clip) -> Scores:
    return trial(replace(clip, settings=("polyphony=off",)))


def ways(case: Case) -> list[Case]:
    if case.name not in TWO_WAYS:
        return [case]
    off = replace(case, trial=partial(on_the_cylinder, case.trial))
    return [off, replace(case, name=f"auto-{case.name}")]


CASES = [
    way
    for name, trial, sets in TABLE
    for heard in sets.split()
    for way in ways(Case(f"{name}/{heard}", trial, SETS[heard]))
]
