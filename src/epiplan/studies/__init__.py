"""Many plans or runs that answer one question."""
