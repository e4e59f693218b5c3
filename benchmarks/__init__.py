"""Speed and memory beside a peer. `python -m benchmarks [NAME ...]` prints the table."""
