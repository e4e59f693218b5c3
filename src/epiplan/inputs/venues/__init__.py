"""From the files of a venue scenario to a city."""
