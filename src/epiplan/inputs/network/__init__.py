"""A contact network and its people, from files."""
