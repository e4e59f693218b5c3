"""Optimal control, for schedules of areas and of people alike."""
