"""Engines that run an epidemic forward in time."""
