"""The epidemic among areas, as differential equations."""
