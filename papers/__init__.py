"""The papers' studies on public data. `python -m papers [NAME ...]` prints their tables."""
