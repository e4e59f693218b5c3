"""People, their contacts, and what they produce (Pongou, Tchuente and Tondji)."""
