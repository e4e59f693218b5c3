"""How sure a plan is, and plans that hold with a given confidence."""
