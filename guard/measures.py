"""What is scored, and how much worse than today each score may get. Lower is always better."""

from collections.abc import Callable
from dataclasses import dataclass

from clip import Clip

# A few runs do not show the worst that chance can do, so a limit adds this share of their range.
CHANCE_SHARE = 0.5


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str
    # A new limit leaves this much room, in the unit, and this share of the score on top.
    margin: float
    share: float = 0

    def limit(self, scores: list[float]) -> float:
        """A limit for `scores`, which differ only by chance."""
        worst = max(scores)
        chance = CHANCE_SHARE * (worst - min(scores))
        return worst + chance + self.margin + self.share * abs(worst)


Scores = dict[Measure, float]
Trial = Callable[[Clip], Scores]

# An error counts by its ratio to today's, so one that is not already a logarithm gets this share.
SHARE = 0.05

# These are means over hundreds of moments, so 0.3 dB, which is 7 % in power, is seldom chance.
SPECTRUM = Measure("spectrum", "dB", 0.3)
WARBLE = Measure("warble", "dB", 0.3)
WAVESHAPE = Measure("waveshape", "dB", 0.3)
IMAGE = Measure("image", "dB", 0.3)
# These rest on a few moments, so they get 1 dB, about the least step of level that is heard.
CLICKS = Measure("clicks", "dB", 1)
HELD_SPECTRUM = Measure("held-spectrum", "dB", 1)
# These can be near 0, where a share is no room at all. Each margin is far below what is heard.
LEVEL = Measure("level", "dB", 0.05, SHARE)
BALANCE = Measure("balance", "dB", 0.05, SHARE)
RESONANCES = Measure("resonances", "dB", 0.05, SHARE)
FLUTTER = Measure("flutter", "dB", 0.05, SHARE)
RIPPLE = Measure("ripple", "dB", 0.05, SHARE)
CONSONANTS = Measure("consonants", "dB", 0.2, SHARE)
TUNING = Measure("tuning", "cents", 0.2, SHARE)
CENTRE = Measure("centre", "cents", 0.5, SHARE)
INFLECTION = Measure("inflection", "cents", 0.2, SHARE)
TIMING = Measure("timing", "ms", 0.1, SHARE)
# A captured note begins at one of the tracker's estimates, which are 2.7 ms apart.
WAIT = Measure("wait", "ms", 2.7, SHARE)
BUZZ = Measure("buzz", "%", 0.5, SHARE)
# Half a percent is two or three moments of a set, which Praat alone may misread.
BROKEN = Measure("over-50-cents", "%", 0.5, SHARE)
ASTRAY = Measure("over-25-cents", "%", 0.5, SHARE)
# One note of a set is about 2 %.
WRONG_NOTES = Measure("wrong-notes", "%", 2, SHARE)
