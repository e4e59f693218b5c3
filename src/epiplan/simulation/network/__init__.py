"""The N-SIRD equations on a network of people."""
