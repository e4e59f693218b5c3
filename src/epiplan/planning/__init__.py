"""Planners, their certificates, and the baselines that plans are compared with."""
