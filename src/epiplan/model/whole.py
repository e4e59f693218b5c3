"""The check on counts: of people, days and runs."""

from numbers import Integral

from epiplan.errors import InputError

MOST_SEED = 2**63 - 1


def require_whole(number: object, what: str, low: int, high: int) -> None:
    is_whole = isinstance(number, Integral) and not isinstance(number, bool)
    if not (is_whole and low <= int(number) <= high):  # type: ignore[call-overload]
        raise InputError(f"{what} is {number!r}. Give a whole number from {low:,} to {high:,}.")
