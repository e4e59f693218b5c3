"""From scenario files and publishers' tables to the model."""
