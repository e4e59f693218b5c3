"""Run every module here that has `rows()`, or only those named."""

import sys
from importlib import import_module
from pathlib import Path


def seconds(time: float | None) -> str:
    if time is None:
        return ""
    return f"{time * 1000:.3g} ms" if time < 0.9995 else f"{time:.3g} s"


def main(names: list[str]) -> None:
    here = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    known = [path.stem for path in here if "\ndef rows(" in path.read_text(encoding="utf-8")]
    if set(names) - set(known):
        raise SystemExit(f"Choose from {', '.join(known)}.")
    print("| problem | ours | peak | against | theirs | ratio | target |\n" + "| --- " * 7 + "|")
    for name in names or known:
        for row in import_module(f"benchmarks.{name}").rows():
            target = row.target + ("" if row.met else ", **missed**")
            ours = f"{seconds(row.ours.seconds)} | {row.ours.peak_mb:,.0f} MB"
            theirs = f"{row.against} | {seconds(row.theirs)}"
            print(f"| {row.problem} | {ours} | {theirs} | {row.ratio} | {target} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
