"""Whole jobs, from a scenario file to a result folder."""
