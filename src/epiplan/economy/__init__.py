"""Input-output tables, and what a closure does to suppliers."""
