"""Fit an engine to reported cases or deaths, and test its forecast on days it has not seen."""
