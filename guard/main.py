"""Holds the engine's sound on recordings to its limits."""

import argparse
import sys

import limits
from cases import CASES, Case
from recordings import SHARED
from scoring import score

# A limit is set from runs with these delays of the input, in frames. They fall all over the
# engine's hop of 128 frames, and so show how far a score moves by chance alone.
NUDGES = range(0, 128, 11)


def check(cases: list[Case], nudge: int, prints_all: bool) -> int:
    """Prints the scores that are over their limits, and returns how many cases have one."""
    allowed, failed = limits.read(), set()
    for name, scores in score(cases, nudge).items():
        for measure, value in scores.items():
            limit = allowed.get((name, measure.name))
            # A score that is no number compares false, and so fails too.
            holds = limit is not None and value <= limit
            if not holds:
                failed.add(name)
            if prints_all or not holds:
                bound = "it has no limit" if limit is None else f"limit {limit:7.2f}"
                reading = f"{measure.name:14} {value:7.2f} {measure.unit:5}"
                print(f"{'ok' if holds else 'FAIL':4} {name:32} {reading} {bound}")
    return len(failed)


def main() -> None:
    parser = argparse.ArgumentParser(prog="guard/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="any part of a case's name")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--list", action="store_true", help="prints the cases' names")
    action.add_argument("--scores", action="store_true", help="prints every score and its limit")
    action.add_argument("--write", action="store_true", help="sets the limits from today's scores")
    parser.add_argument("--nudge", type=int, default=0, metavar="FRAMES", help="delays the input")
    options = parser.parse_intermixed_args()
    if options.nudge < 0:
        parser.error("--nudge cannot be negative")
    for name in options.names:
        if not any(case.answers_to(name) for case in CASES):
            parser.error(f"no case has {name} in its name; --list prints them")

    named = [case for case in CASES if any(map(case.answers_to, options.names or [""]))]
    if options.list:
        print(*(case.name for case in named), sep="\n")
        return
    cases = [case for case in named if SHARED.is_dir() or not case.is_shared]
    if skipped := len(named) - len(cases):
        print(f"There is no {SHARED}, so the cases that need it are skipped.")
    if not cases:
        sys.exit("No case is left to run.")
    if options.write:
        limits.write([score(cases, nudge) for nudge in NUDGES])
        print(f"Wrote the limits of {len(cases)} cases.")
        return
    failed = check(cases, options.nudge, options.scores)
    print(f"guard: {len(cases) - failed} passed, {failed} failed, {skipped} skipped")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
