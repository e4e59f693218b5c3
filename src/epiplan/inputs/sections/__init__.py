"""The sections of a scenario that name no file, shared by the engines."""
