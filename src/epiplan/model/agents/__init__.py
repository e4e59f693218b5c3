"""People at home, school, work and the shops: Coleman's model, as data."""
