"""Frozen data and their mathematics. No files and no plots."""
