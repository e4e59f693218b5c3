"""Run every module here that has `rows()`, or only those named."""

import sys
from pathlib import Path

from benchmarks.scripts import results


def seconds(time: float | None) -> str:
    if time is None:
        return ""
    return f"{time * 1000:.3g} ms" if time < 0.9995 else f"{time:.3g} s"


if __name__ == "__main__":
    print("| problem | ours | peak | against | theirs | ratio | target |\n" + "| --- " * 7 + "|")
    for _, row in results(Path(__file__).parent, "rows", sys.argv[1:]):
        target = row.target + ("" if row.met else ", **missed**")
        ours = f"{seconds(row.ours.seconds)} | {row.ours.peak_mb:,.0f} MB"
        theirs = f"{row.against} | {seconds(row.theirs)}"
        print(f"| {row.problem} | {ours} | {theirs} | {row.ratio} | {target} |", flush=True)
