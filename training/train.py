"""Trains the note finder, and writes its weights to the folder that is given."""

import sys
from collections.abc import Iterator
from multiprocessing import Pool
from pathlib import Path

import modelled
import numpy as np
import sampled
import torch
from network import Memory, Network, maps_of
from takes import KEPT_FRAMES, SILENCE_DB, STEPS_PER_DB, Studio, take
from torch import Tensor
from torch.nn import functional

TAKES, EPOCHS = 5120, 2

# The made-up instruments of each family.
MODELS = {"piano": 24, "keyboard": 16, "guitar": 24, "bass": 12, "pad": 8, "lead": 24}

# A step learns from so many frames of so many takes. A group of takes is played through in turns,
# so that each keeps its memory, and neighbouring steps still differ.
STEP_FRAMES, STEP_TAKES, GROUP_TAKES = 48, 4, 64

# The highest rate of learning, the steps in which it is reached, and the share of steps in which it
# falls.
LEARNING_RATE, WARM_UP_STEPS, COOLING_SHARE = 0.004, 100, 0.6

# The weights of the three outputs in the loss. Attacks are rare, and they decide which notes are
# sent.
LOSS_WEIGHTS = (1.0, 3.0, 0.7)

STUDIO = Studio({family: [] for family in MODELS}, [])


def furnish() -> None:
    fonts, programs = sampled.FONTS, sampled.PROGRAMS.items()
    models = [
        (family, 100 * at + it) for at, family in enumerate(MODELS) for it in range(MODELS[family])
    ]
    with Pool() as pool:
        patches = [(font, family, it) for font in fonts for family, own in programs for it in own]
        made = pool.starmap(sampled.instrument, patches)
        made += pool.starmap(modelled.string, [it for it in models if it[0] in modelled.STIFFNESS])
        made += pool.starmap(
            modelled.wind, [it for it in models if it[0] not in modelled.STIFFNESS]
        )
        STUDIO.kits.extend(
            pool.starmap(sampled.kit, [(font, it) for font in fonts for it in sampled.KITS])
        )
    for instrument in made:
        # Recorded instruments come as often as made-up ones, though there are fewer pianos.
        is_recorded_piano = instrument.family == "piano" and len(instrument.notes) > 1
        STUDIO.instruments[instrument.family] += [instrument] * (3 if is_recorded_piano else 1)


def record(seed: int) -> tuple[np.ndarray, np.ndarray]:
    return take(STUDIO, seed)


def losses(network: Network, takes: list[tuple[np.ndarray, np.ndarray]]) -> Iterator[Tensor]:
    """The loss of each step over a group of takes."""
    batches = []
    for first in range(0, len(takes), STEP_TAKES):
        columns = zip(*takes[first : first + STEP_TAKES], strict=True)
        steps, truth = (torch.from_numpy(np.stack(it, -1)) for it in columns)
        maps, fade = maps_of(steps / STEPS_PER_DB + SILENCE_DB)
        batches.append((maps, fade, truth[[0, 1, 0]]))
    memories: list[Memory | None] = [None] * len(batches)
    for first in range(0, KEPT_FRAMES, STEP_FRAMES):
        for number, batch in enumerate(batches):
            maps, fade, truth = (it[..., first : first + STEP_FRAMES, :] for it in batch)
            with torch.autocast("cpu"):
                logits, (output, cell) = network(maps, fade, memories[number])
            memories[number] = output.detach(), cell.detach()
            weights = torch.tensor(LOSS_WEIGHTS).view(-1, 1, 1, 1)
            yield functional.binary_cross_entropy_with_logits(
                logits.float(), truth.float(), weights
            )


def train(takes: list[tuple[np.ndarray, np.ndarray]]) -> Network:
    torch.manual_seed(0)
    network, random = Network(), np.random.default_rng(0)
    for output in (network.chances, network.glance):
        # Few keys sound at any time.
        torch.nn.init.constant_(output.bias, -4)
    matrices = [it for it in network.parameters() if it.ndim == 2 and len(it) > 2]
    others = [it for it in network.parameters() if it.ndim == 1 or len(it) <= 2]
    optimisers = [
        torch.optim.Muon(
            matrices, LEARNING_RATE, weight_decay=0.01, adjust_lr_fn="match_rms_adamw"
        ),
        torch.optim.Adam(others, LEARNING_RATE),
    ]
    order = np.concatenate([random.permutation(len(takes)) for _ in range(EPOCHS)])
    step, steps = 0, len(order) // STEP_TAKES * (KEPT_FRAMES // STEP_FRAMES)
    for group in order.reshape(-1, GROUP_TAKES):
        seen = []
        for loss in losses(network, [takes[it] for it in group]):
            step += 1
            share = min(step / WARM_UP_STEPS, 1, (1 - step / steps) / COOLING_SHARE)
            network.zero_grad()
            loss.backward()
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = share * LEARNING_RATE
                optimiser.step()
            seen.append(loss.item())
        print(f"Step {step} of {steps}: loss {np.mean(seen):.4f}", flush=True)
    return network


def main() -> None:
    furnish()
    with Pool() as pool:
        takes = pool.map(record, range(TAKES), 16)
    rows = [torch.cat([bias[None], weights.T]) for weights, bias in train(takes).layers()]
    values = torch.cat([it.flatten() for it in rows]).detach().numpy()
    values.astype("<f4").tofile(Path(sys.argv[1]) / "weights.bin")


if __name__ == "__main__":
    main()
