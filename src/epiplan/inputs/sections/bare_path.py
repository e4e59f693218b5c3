"""A table may be given by its path alone: `visits = "visits.csv"`."""

from pydantic import BeforeValidator

OR_PATH = BeforeValidator(lambda given: {"file": given} if isinstance(given, str | list) else given)
