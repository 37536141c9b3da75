"""The network. `engine/src/analysis/finder/network.rs` runs the same layers, live.

Every key has the same weights, and sees the spectra at its own harmonics. The first three layers
see one frame alone, so the engine can run them by themselves, and less often. Tensors are indexed
by feature, key, frame and take.
"""

import numpy as np
import torch
from spectra import BINS_PER_KEY, HEARD_KEYS, KEYS
from torch import Tensor, nn
from torch.nn import functional

# The bins that a key sees, counted from its own: those around its harmonics, those between them,
# and those of which it could be a harmonic itself.
SHAPE_BINS = (
    *(-58, -57, -56, -37, -36, -35, -22, -21, -20, -6, -3, -1, 0, 1, 3, 6, 20, 21, 22),
    *(33, 35, 36, 37, 39, 47, 48, 49, 54, 56, 57, 58, 60, 69, 71, 72, 73, 75, 83, 84, 85),
    *(92, 93, 94, 100, 101, 102, 107, 108, 109, 114, 120, 125, 129),
)
CHANGE_BINS = (-36, -3, 0, 3, 21, 33, 36, 39, 48, 57, 72, 84, 93, 101, 108)

# The semitones to the keys that could be mistaken for a key, and the features that it sees of each.
RIVALS, SHARED = (-31, -28, -24, -19, -12, -7, -5, -1, 1, 5, 7, 12, 19, 24), 4

# Levels reach this far below the frame's strongest bin, which is taken to be at least the second.
RANGE_DB, QUIETEST_TOP_DB = 60, -90

# A rise is the change since this many frames ago, in units of so many decibels.
RISE_FRAMES, RISE_DB = 2, 20

# The remembered peak falls by this much in each frame.
FALL_DB = 0.1

Memory = tuple[Tensor, Tensor]


def taps(maps: Tensor, offsets: tuple[int, ...]) -> Tensor:
    """From (map, bin, frame, take) to (map and offset, key, frame, take). Unheard bins are 0."""
    bins = (np.array(KEYS) - HEARD_KEYS.start) * BINS_PER_KEY + np.array(offsets)[:, None]
    bins = np.where((bins >= 0) & (bins < maps.shape[1]), bins, maps.shape[1])
    padded = functional.pad(maps, (0, 0, 0, 0, 0, 1))
    rows = bins + padded.shape[1] * np.arange(len(maps))[:, None, None]
    seen = padded.flatten(0, 1).index_select(0, torch.tensor(rows).flatten())
    return seen.unflatten(0, (-1, len(KEYS)))


def with_rivals(features: Tensor) -> list[Tensor]:
    reach = max(map(abs, RIVALS))
    shared = functional.pad(features[:SHARED], (0, 0, 0, 0, reach, reach))
    rivals = shared.index_select(
        1, (reach + torch.tensor(RIVALS)[:, None] + torch.arange(len(KEYS))).flatten()
    )
    return [features, rivals.view(-1, *features.shape[1:])]


def through(layer: nn.Linear, *inputs: Tensor) -> Tensor:
    """A layer's sums over all of its inputs, which are never joined, since that would be slow."""
    sums = layer.bias[:, None]
    for weights, own in zip(layer.weight.split([len(it) for it in inputs], 1), inputs, strict=True):
        sums = torch.addmm(sums, weights, own.flatten(1))
    return sums.view(-1, *inputs[0].shape[1:])


def maps_of(decibels: Tensor) -> tuple[Tensor, Tensor]:
    """Each window's levels and then its rises, and how far each frame is below the peak."""
    top = decibels[:2].amax((0, 1)).clamp(min=QUIETEST_TOP_DB)
    earlier = torch.cat([decibels[:, :, :1]] * RISE_FRAMES + [decibels[:, :, :-RISE_FRAMES]], 2)
    now, earlier = ((it - top).clamp(min=-RANGE_DB).bfloat16() for it in (decibels, earlier))
    falls = FALL_DB * torch.arange(len(top))[:, None]
    peak = (top + falls).cummax(0).values - falls
    maps = torch.cat([1 + now / RANGE_DB, ((now - earlier) / RISE_DB).clamp(-1, 1)])
    return maps, ((peak - top) / RANGE_DB).bfloat16()


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        rivals = SHARED * len(RIVALS)
        self.shape = nn.Linear(2 * len(SHAPE_BINS) + 1, 48)
        self.summary = nn.Linear(48, 16)
        self.contest = nn.Linear(16 + rivals, 32)
        self.glance = nn.Linear(32, 1)
        self.change = nn.Linear(4 * len(CHANGE_BINS) + 1 + 48, 32)
        self.memory = nn.LSTM(32 + 32, 32)
        self.verdict = nn.Linear(32 + rivals, 32)
        self.chances = nn.Linear(32, 2)

    def forward(self, maps: Tensor, fade: Tensor, memory: Memory | None) -> tuple[Tensor, Memory]:
        """The logits that a key sounds, that it was just struck, and that it sounds at a glance."""
        row = (1, len(KEYS), *maps.shape[2:])
        heights = torch.linspace(-1, 1, len(KEYS), dtype=maps.dtype)[:, None, None].expand(row)
        shape = through(self.shape, taps(maps[:2], SHAPE_BINS), heights).relu()
        contest = through(self.contest, *with_rivals(through(self.summary, shape).relu())).relu()
        change = through(self.change, taps(maps[2:], CHANGE_BINS), fade.expand(row), shape).relu()
        seen = torch.cat([contest, change]).transpose(1, 2).flatten(1).T.contiguous()
        recalled, kept = self.memory(seen.view(maps.shape[2], -1, seen.shape[1]), memory)
        recalled = recalled.flatten(0, 1).T.contiguous().view(-1, row[2], row[1], row[3])
        verdict = through(self.verdict, *with_rivals(recalled.transpose(1, 2).contiguous())).relu()
        return torch.cat([through(self.chances, verdict), through(self.glance, contest)]), kept

    def layers(self) -> list[tuple[Tensor, Tensor]]:
        """The weights and the biases of each layer, in the engine's order."""
        lstm = self.memory
        gates = (
            torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], 1),
            lstm.bias_ih_l0 + lstm.bias_hh_l0,
        )
        return [gates if it is lstm else (it.weight, it.bias) for it in self.children()]
