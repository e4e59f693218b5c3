"""A generated care home: three wards of residents, their carers, and those who serve them all."""

from itertools import combinations
from pathlib import Path

import numpy as np

_WARDS, _RESIDENTS, _CARERS = 3, 11, 4
_SHARED = {"Nurses": 4, "Kitchen": 4, "Office": 3}
# Each group's initial, and the value of a day's work. Residents' freedom has a value too.
_GROUPS = {
    "Residents": ("R", 90),
    "Carers": ("C", 240),
    "Nurses": ("N", 360),
    "Kitchen": ("K", 210),
    "Office": ("O", 300),
}
_SCENARIO = """\
format = 1
title = "A care home (generated)"
generated = true

[network]
file = "contacts.csv"    # source,target,minutes
full_weight = 120        # two hours a day together make a link of weight 1

[people]
file = "people.csv"      # id,group,wage,productivity

[disease]
days = 5                 # infectious and among the others, before a case is noticed and isolated
beta = 0.16              # on this network that is an R0 of 2.4, like the preset covid-2020's

# The preset covid-2020's shares for ages 80 and over, and 40 to 49 (Verity et al. 2020).
[disease.fatality]
Residents = 0.078
Carers = 0.00161
Nurses = 0.00161
Kitchen = 0.00161
Office = 0.00161

[production]
sick_productivity = 0    # for each day of illness, a day's work is lost

[limits]                 # care and meals cannot stop
min_activity = { Carers = 0.8, Nurses = 0.8, Kitchen = 0.5 }

[goal]
max_incidence = 0.01     # nobody's chance of being infected grows by more than this a day
max_deaths = 1           # expected deaths, among all who are infected by the last day
"""


def write_demo(folder: Path) -> None:
    rng = np.random.default_rng(0)
    people = [
        (group, ward)
        for group, count in (("Residents", _RESIDENTS), ("Carers", _CARERS))
        for ward in range(_WARDS)
        for _ in range(count)
    ]
    people += [(group, -1) for group, count in _SHARED.items() for _ in range(count)]
    ids = [f"{_GROUPS[group][0]}{k:02}" for k, (group, _) in enumerate(people, 1)]
    contacts = ["source,target,minutes"]
    for (i, one), (j, other) in combinations(enumerate(people), 2):
        chance, minutes = _meeting(one, other)
        if rng.random() < chance:
            contacts.append(f"{ids[i]},{ids[j]},{max(1, round(rng.gamma(3, minutes / 3)))}")
    rows = ["id,group,wage,productivity"] + [
        f"{person},{group},{_GROUPS[group][1] // 3},{_GROUPS[group][1]}"
        for person, (group, _) in zip(ids, people, strict=True)
    ]
    for name, lines in (("contacts.csv", contacts), ("people.csv", rows)):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    (folder / "scenario.toml").write_text(_SCENARIO, encoding="utf-8")


def _meeting(one: tuple[str, int], other: tuple[str, int]) -> tuple[float, float]:
    """The chance that two people meet on most days, and the minutes that they then spend."""
    groups = {one[0], other[0]}
    if one[1] == other[1] >= 0:
        return (0.25, 50) if groups == {"Residents"} else (0.6, 45)
    if len(groups) == 1 and groups <= _SHARED.keys():
        return 0.9, 80
    if "Nurses" in groups:
        return 0.25, 20
    return (0.01, 15) if "Residents" in groups else (0.1, 20)
