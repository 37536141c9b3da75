"""Counts a plain shift's instructions for each frame, stage by stage, with callgrind."""

import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

BENCH = os.environ["UNTANGLE_BENCH"]

# An instruction belongs to the first stage whose files are among those that it was inlined from.
STAGES = {
    "Interpolation": "core/src/vector",
    "Tracking the pitch": "input/analyse",
    "Read positions and crossfades": "core/src/render/segment",
    "Planning the leaps": "engine/src/shift",
    "Control": "engine/src/control",
    "Mixing": "engine/src/output",
    "Storing and fetching the input": "engine/src/input",
    "The driver": "engine/src/live",
}
OTHER = "Copying, clearing and arithmetic in libraries"


def profile() -> tuple[int, Counter[int], int]:
    """Returns the frames, the count at each address of the program, and that in other libraries."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "callgrind")
        options = ["--dump-instr=yes", "--compress-pos=no", "--compress-strings=no"]
        options += ["--toggle-collect=*process_with_stems", f"--callgrind-out-file={out}"]
        command = ["valgrind", "--quiet", "--tool=callgrind", *options, BENCH, "plain", "7"]
        frames = int(subprocess.check_output(command).split()[0])
        lines = iter(out.read_text().splitlines())
    counts: Counter[int] = Counter()
    elsewhere, is_own = 0, False
    for line in lines:
        if line.startswith("ob="):
            is_own = Path(line).name == Path(BENCH).name
        elif line.startswith("calls="):
            next(lines)
        elif line.startswith("0x"):
            address, _, count = line.split()
            counts[int(address, 16)] += int(count) * is_own
            elsewhere += int(count) * (not is_own)
    return frames, +counts, elsewhere


def main() -> None:
    frames, counts, elsewhere = profile()
    addresses = "\n".join(map(hex, counts))
    places = subprocess.check_output(["addr2line", "-aie", BENCH], input=addresses, text=True)
    totals = Counter({OTHER: elsewhere})
    for count, files in zip(counts.values(), re.split(r"(?m)^0x\w+$", places)[1:], strict=True):
        totals[next((name for name, path in STAGES.items() if path in files), OTHER)] += count
    print("| Stage | Instructions a frame |\n|---|--:|")
    for name, count in [*totals.most_common(), ("All", totals.total())]:
        print(f"| {name} | {count / frames:.0f} |")


if __name__ == "__main__":
    main()
