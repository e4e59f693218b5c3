"""Compare people's words: without case, accents or punctuation."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from epiplan.errors import listing

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "<na>", "nat", "\\n"}
    | {"-", "--", "–", "—", ".", "..", "...", "…", ":", "x", "*"}
)
UNSPACED = "\u3040"  # where kana and ideographs start
YEAR = re.compile(r"(?<!\d)(?:18|19|20|21)\d\d(?!\d)")
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "'": "", "’": ""}
)
_CODE = re.compile(r"'?0*(\d+?)(?:[.,]0+)?")
_TOTAL = re.compile(
    r"(grand |sub ?)?(total[ei]?|totaal|totalt|totaux|sum|summe|gesamt|insgesamt|zusammen|ensemble"
    r"|ogolem|razem|celkem|i alt|yhteensa|overall|statewide|nationwide|citywide|всего|итого"
    r"|合計|合计|総数|all|alle|tous|todos|todas|tutti|both sexes|ambos sexos)"
    r"|(total|all) .+|.+ total"
)


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """Lower case without accents, with one space between words."""
    text = text.casefold().translate(_PLAIN_LETTERS)
    if not text.isascii():
        # Only the accents of alphabets go: the marks of other scripts tell words apart.
        text = unicodedata.normalize("NFKD", text)
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.sub(r"[\x00-/:-@\[-`{-\xbf\u2000-\u206f]", " ", text).split())


def header_words(name: str) -> list[str]:
    """A column's name as words: `totalPop2019` is total, pop, 2019."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)|(?<=\d)(?=\D)", " ", name)
    return fold(spaced.replace("%", " percent ")).split()


def plain_code(text: str) -> str:
    """An id without what a spreadsheet changes: 01001, 1001 and 1001.0 are one."""
    if text.isdecimal():
        return text.lstrip("0") or "0"
    number = _CODE.fullmatch(text)
    return number[1] if number else unicodedata.normalize("NFC", text).casefold()


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_total(text: str) -> bool:
    """Whether a label says that its row sums others: "Total", "All ages", "Insgesamt"."""
    if text[-3:].isdecimal() and len(text.split()) == 1:  # a code
        return False
    words = fold(text)
    return bool(_TOTAL.fullmatch(words)) and not words.startswith(("all saints", "all other"))


def quoted(names: Sequence[str], joint: str = ", ", most: int = 6) -> str:
    return listing((f"'{name}'" for name in names), most, joint)
