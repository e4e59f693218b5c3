"""Choose which establishments close, and let the simulation judge the choice."""
