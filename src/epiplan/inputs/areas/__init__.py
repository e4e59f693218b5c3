"""From the files of an area scenario to the model."""
