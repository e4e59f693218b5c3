"""The ways in which epiplan refuses. Each maps to one exit status of the command."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class EpiplanError(Exception):
    """The base of every error that epiplan raises on purpose.

    Its `exit_status` is the status with which the command stops.

    Examples:
        >>> import epiplan as ep
        >>> try:
        ...     ep.Goal(r=0.9, budget=0.2)
        ... except ep.EpiplanError as error:
        ...     print(type(error).__name__, error.exit_status)
        InputError 2
    """

    exit_status = 1


class InputError(EpiplanError, ValueError):
    """A file, setting or argument is wrong. The message names the place and the remedy.

    Examples:
        >>> import epiplan as ep
        >>> try:
        ...     ep.Cost("cubic")
        ... except ep.InputError as error:
        ...     print(error)
        cost.curve is 'cubic'. Give linear, inverse or root.
    """

    exit_status = 2
    # Where a choice mends it: the dotted key of a table, the name to set in it, and the options.
    menu: tuple[str, str, list[str]] | None = None


class UnreachableGoalError(EpiplanError):
    """No plan within the limits meets the goal.

    Args:
        message: What stands in the way, and what to change.
        lowest: The best that can be had, in the goal's own terms (R, or a cap), if it is known.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> covid = ep.Disease.preset("covid-2020", r0=2.4)
        >>> try:
        ...     ep.plan(region, covid, limits=ep.Limits(min_activity=0.8))
        ... except ep.UnreachableGoalError as error:
        ...     print(f"R cannot fall below {error.lowest:.2f}")
        R cannot fall below 1.92
    """

    exit_status = 3

    def __init__(self, message: str, lowest: float | None = None) -> None:
        super().__init__(message)
        self.lowest = lowest


class ProofError(EpiplanError):
    """A plan's certificate does not prove what the plan claims, or its inputs have changed.

    Examples:
        >>> import epiplan as ep
        >>> ep.ProofError("The plan was edited.").exit_status
        1
    """


class GapWarning(UserWarning):
    """The plan meets its goal, but its duality gap is wider than was asked.

    The plan's `gap` still bounds what any other plan could save. To stop at such a plan, make the
    warning an error.

    Examples:
        >>> import epiplan as ep
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", ep.GapWarning)
        ...     plan = ep.plan(ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]]))
        >>> plan.gap < 0.001
        True
    """


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to append to an error: the nearest known word, or nothing."""
    nearest = get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


# Pydantic checks both scenarios and options. Its words, as patterns, and ours.
_PLAIN = {
    r"^Input should be ": "",
    r"^Input is not a valid path.*": "the path of a file, in quotes",
    r"^a valid integer.*": "a whole number",
    r"^a valid number.*": "a number",
    r"^a valid boolean.*": "true or false",
    r"^a valid string.*": "text in quotes",
    r"^(a valid date|Datetimes provided).*": "a date such as 2020-03-21",
    r"^(a valid dictionary|an instance of).*": "a table of keys",
    r"^a valid (list|tuple).*": "a list in square brackets",
    r"^(?:List|Tuple) should have (at \w+ \d+).*": r"a list of \1",
    r"^greater than or equal to": "a number of at least",
    r"^less than or equal to": "a number of at most",
    r"^(greater|less) than": r"a number \1 than",
}


def plain_wanted(message: str) -> str:
    """What a validator's message asks for, as the words to follow "Give"."""
    for theirs, ours in _PLAIN.items():
        message = re.sub(theirs, ours, message)
    return message


def listing(items: Iterable[object], most: int = 5, joint: str = ", ") -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return joint.join(words[:most]) + more


def plural(count: float, one: str, several: str = "") -> str:
    """Such as "1 row" and "2,000 rows"."""
    return f"{count:,.0f} {one if round(count) == 1 else several or one + 's'}"
