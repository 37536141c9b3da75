"""Freeze: on a note that is sounding, under a key, and before there is a note."""

import notes
import numpy as np
from clip import Clip, hertz
from measures import BROKEN, FLUTTER, HELD_SPECTRUM, LEVEL, TUNING, Scores
from scores import STEP_SECONDS, Signal, decibels, levels, spectrum

# The seconds for which a note is held: into the next one, which must not come through.
HOLD_SECONDS = 0.5
# The seconds at each end of a hold that are not scored, since Praat's window reaches past them.
EDGE_SECONDS = 0.1
# A freeze may hold any moment of the last 50 ms, which a player cannot tell from the present.
RECENT_SECONDS = np.arange(-0.05, 0.001, 0.005)
# The periods in a window: enough to part the harmonics, and to keep the level from rippling.
WINDOW_PERIODS = 4
# A hold that has lost its pitch counts as this many cents off, so that one cannot swamp the rest.
LOST_CENTS = 100
# The seconds of a long freeze, which are more than the engine's history of the input.
LONG_SECONDS = 12
# The seconds over which a chord's spectrum is compared, which part its strings.
CHORD_SECONDS = 0.085
# The key that leaves the pitch as it is, at Root's default.
ROOT = 60


def held(clip: Clip, settings: tuple[str, ...] = ()) -> Scores:
    """A freeze in the middle of a note must keep the pitch, level and spectrum of that moment."""
    starts: list[float] = []
    for note in notes.meant(clip):
        middle = (note.start + note.end) / 2
        if not starts or middle > starts[-1] + HOLD_SECONDS + EDGE_SECONDS:
            starts.append(middle)
    changes = [f"freeze=on@{it}" for it in starts]
    changes += [f"freeze=off@{it + HOLD_SECONDS}" for it in starts]
    output = clip.play(*settings, *changes, seconds=clip.seconds + HOLD_SECONDS)

    before = np.add.outer(starts, RECENT_SECONDS)
    after = np.add.outer(starts, np.arange(EDGE_SECONDS, HOLD_SECONDS - EDGE_SECONDS, STEP_SECONDS))
    sung, found = (
        notes.keys(clip, sound, times.ravel()).reshape(times.shape)
        for sound, times in ((clip.sound, before), (output, after))
    )
    holds = [
        one_hold(clip, output, *hold)
        for hold in zip(before, after, sung, found, strict=True)
        if not np.isnan(hold[2]).any()
    ]
    return {measure: float(np.mean([hold[measure] for hold in holds])) for measure in holds[0]}


def outlasting(clip: Clip, settings: tuple[str, ...] = ()) -> Scores:
    """A note must still be the same once the history has moved on past it."""
    first = notes.meant(clip)[0]
    start = (first.start + first.end) / 2
    output = clip.play(*settings, f"freeze=on@{start}", seconds=start + LONG_SECONDS)
    output = output[-round(HOLD_SECONDS * clip.rate) :]
    before = start + RECENT_SECONDS
    after = np.arange(EDGE_SECONDS, HOLD_SECONDS - EDGE_SECONDS, STEP_SECONDS, dtype=np.float64)
    sung, found = notes.keys(clip, clip.sound, before), notes.keys(clip, output, after)
    return one_hold(clip, output, before, after, sung, found)


def chord(clip: Clip, start: float, settings: tuple[str, ...] = ()) -> Scores:
    """A frozen chord must keep the spectrum and the level of that moment, without wavering."""
    end = start + 4 * HOLD_SECONDS
    output = clip.play("polyphony=on", *settings, f"freeze=on@{start}", seconds=end)
    window = round(CHORD_SECONDS * clip.rate)
    recent, kept = (
        np.array([spectrum(sound, time * clip.rate, window) for time in times])
        for sound, times in (
            (clip.sound, start + RECENT_SECONDS),
            (output, np.arange(start + HOLD_SECONDS, end - EDGE_SECONDS, CHORD_SECONDS)),
        )
    )
    errors = ((recent[:, None] - kept) ** 2).sum(axis=2) / (recent**2).sum(axis=1)[:, None]
    was, stays = (decibels((it**2).sum(axis=1)) for it in (recent, kept))
    return {
        LEVEL: float(np.mean(outside(stays, was))),
        FLUTTER: float(np.std(stays)),
        HELD_SPECTRUM: float(decibels(errors).min(axis=0).mean()),
    }


def one_hold(
    clip: Clip, output: Signal, before: Signal, after: Signal, sung: Signal, found: Signal
) -> Scores:
    """`sung` and `found` are the keys at the times `before` the freeze and `after` it."""
    window = round(WINDOW_PERIODS * clip.rate / hertz(sung).mean())
    was, stays = (
        levels(sound, np.round(times * clip.rate).astype(np.int64), window)
        for sound, times in ((clip.sound, before), (output, after))
    )
    recent = np.array([spectrum(clip.sound, time * clip.rate, window) for time in before])
    kept = spectrum(output, after.mean() * clip.rate, window)
    errors = ((recent - kept) ** 2).sum(axis=1) / (recent**2).sum(axis=1)
    return {
        TUNING: float(np.mean(np.fmin(100 * outside(found, sung), LOST_CENTS))),
        LEVEL: float(np.mean(outside(stays, was))),
        FLUTTER: float(np.std(stays)),
        HELD_SPECTRUM: float(decibels(errors).min()),
    }


def outside(values: Signal, allowed: Signal) -> Signal:
    return np.asarray(np.abs(values - values.clip(allowed.min(), allowed.max())))


def played(clip: Clip, semitones: int) -> Scores:
    """A key that goes down on a frozen note must transpose it by its distance from Root."""
    first = notes.meant(clip)[0]
    start = (first.start + first.end) / 2
    press = start + HOLD_SECONDS
    changes = (f"freeze=on@{start}", f"press={ROOT + semitones}@{press}", "formant=100")
    output = clip.play(*changes, seconds=press + HOLD_SECONDS)
    times = np.arange(EDGE_SECONDS, HOLD_SECONDS - EDGE_SECONDS, STEP_SECONDS)
    before, after = notes.keys(clip, output, np.append(start + times, press + times)).reshape(2, -1)
    cents = 100 * np.abs(after - np.median(before) - semitones)
    return {TUNING: float(np.mean(np.fmin(cents, LOST_CENTS)))}


def waiting(clip: Clip) -> Scores:
    """Freeze with nothing to hold must take the first note, and keep it through the rest."""
    first = notes.meant(clip)[0]
    times = np.arange(first.end, clip.seconds - EDGE_SECONDS, STEP_SECONDS)
    output = clip.play("freeze=on")
    errors = np.abs(notes.keys(clip, output, times) - first.key)
    kept = clip.between(output, first.end, clip.seconds)
    note = clip.between(clip.sound, first.start, first.end)
    return {
        BROKEN: float(100 * np.mean(~(errors < 0.5))),
        LEVEL: abs(float(20 * np.log10(np.std(kept) / np.std(note)))),
    }
