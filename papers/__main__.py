"""Run every module here that has `claims()`, or only those named."""

import sys
from pathlib import Path

from benchmarks.scripts import results

if __name__ == "__main__":
    print("| claim | paper | ours | holds | command |\n" + "| --- " * 5 + "|")
    for name, one in results(Path(__file__).parent, "claims", sys.argv[1:]):
        command = f"`python -m papers {name}`"
        print(f"| {one.claim} | {one.paper} | {one.ours} | {one.holds} | {command} |", flush=True)
