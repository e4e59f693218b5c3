"""Numbers as a reader would say them."""

import math
import re
from datetime import date

# Money, multiples and people: a closure loses value that is measured in these.
_NOT_A_NOUN = re.compile(
    r"[$€£¥₹\d]|\b(?:[mb]illion|thousand|dollar|euro?|pound|usd|gbp|people|resident|population)s?\b",
    re.IGNORECASE,
)


def percent(share: float) -> str:
    """Whole percents, with a decimal where they would hide that something is lost or left."""
    if not math.isfinite(share):
        return "unbounded"
    return f"{share:.1%}" if 0.0005 <= share < 0.095 or 0.99 < share < 0.9995 else f"{share:.0%}"


def percents(share: float, other: float) -> tuple[str, str]:
    """Two shares to be compared, with a decimal if they are close."""
    if 0.0005 < abs(share - other) < 0.02:
        return f"{share:.1%}", f"{other:.1%}"
    return percent(share), percent(other)


def at_most(share: float) -> str:
    """A small bound as a percentage, rounded up so that it stays true."""
    if share < 1e-8:
        return "0.000001%"
    places = max(0, 1 - math.floor(math.log10(100 * share)))
    text = f"{math.ceil(100 * share * 10**places) / 10**places:.{places}f}"
    return f"{text.rstrip('0').rstrip('.') if places else text}%"


def amount(number: float) -> str:
    """A count or a value, to about three digits."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(number) >= size * 0.9995:
            return f"{amount(number / size)} {word}"
    if abs(number) >= 10_000:
        return f"{float(f'{number:.3g}'):,.0f}"
    return f"{number:,.0f}" if abs(number) >= 99.95 or abs(number) < 1e-3 else f"{number:.3g}"


def expected(count: float) -> str:
    """A mean number of people, with a decimal only where they are few."""
    return f"{count:,.0f}" if abs(count) >= 9.95 else f"{round(count, 1) + 0:g}"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def r_text(r: float) -> str:
    return f"{r:,.0f}" if r >= 100 else f"{r:.2f}"


def capital(text: str) -> str:
    """Unlike str.capitalize, this leaves "GDP" alone."""
    return text[:1].upper() + text[1:]


def noun(unit: str) -> str:
    """What a share is of: "61% of jobs" and "of GDP", but "of value", not "of million euro"."""
    return "value" if _NOT_A_NOUN.search(unit) else unit


def heading(unit: str, what: str = "") -> str:
    """For a column or axis of amounts: "Jobs lost", or "Value lost (million euro)"."""
    words = f"{capital(noun(unit))} {what}".strip()
    return words if noun(unit) == unit else f"{words} ({unit})"


def kept_heading(unit: str) -> str:
    """For a column or axis of shares: "Jobs kept"."""
    return f"{capital(noun(unit))} kept"


def day_text(day: date) -> str:
    months = "January February March April May June July August September October November December"
    return f"{day.day} {months.split()[day.month - 1]} {day.year}"  # whatever the locale
