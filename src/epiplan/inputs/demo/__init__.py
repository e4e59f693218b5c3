"""Generated inputs for the demos."""
