"""Who stays home, and when."""
