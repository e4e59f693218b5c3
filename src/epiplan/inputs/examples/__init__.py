"""Scenarios on real public data, and where their files come from."""
