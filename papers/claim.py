"""One published claim, beside what we find."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Claim:
    """`holds` is worked out from our figures by a rule that the study states, never typed in."""

    claim: str
    paper: str
    ours: str
    holds: Literal["yes", "in kind", "no"]
