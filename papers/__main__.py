"""Run every module here that has `claims()`, or only those named."""

import sys
from importlib import import_module
from pathlib import Path


def main(names: list[str]) -> None:
    here = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    known = [path.stem for path in here if "\ndef claims(" in path.read_text(encoding="utf-8")]
    if set(names) - set(known):
        raise SystemExit(f"Choose from {', '.join(known)}.")
    print("| claim | paper | ours | holds | command |\n" + "| --- " * 5 + "|")
    for name in names or known:
        for one in import_module(f"papers.{name}").claims():
            command = f"`python -m papers {name}`"
            print(
                f"| {one.claim} | {one.paper} | {one.ours} | {one.holds} | {command} |", flush=True
            )


if __name__ == "__main__":
    main(sys.argv[1:])
