"""Read a scenario with `[agents]`."""
