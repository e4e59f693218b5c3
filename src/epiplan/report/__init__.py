"""From results to files: the result folder, charts and the page."""
