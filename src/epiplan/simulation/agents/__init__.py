"""The epidemic person by person, in three periods a day."""
