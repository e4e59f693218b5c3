"""A small town, with the default tables written out so that they can be edited."""

import csv
from pathlib import Path

from epiplan.inputs.agents.tables import EMPLOYEES, MEMBERS
from epiplan.model.agents import united_states

_SCENARIO = """\
format = 1
title = "A generated town of 30,000 people"
generated = true

[agents]
people = 30_000
households = { file = "households.csv" }
establishments = { file = "establishments.csv" }
ages."65+".death_rate = 0.01  # made up: the daily chance of dying while infectious

[policy]  # the plan's closures start with it
stay_home = 0.33
start_cases = 50

[goal]  # without a budget, the plan gets the least that stops the epidemic
stop_below = 0.02

[simulation]
days = 365
runs = 40
seed = 1
"""


def write_town(folder: Path) -> None:
    (folder / "scenario.toml").write_text(_SCENARIO, encoding="utf-8")
    households = [(*members, share) for members, share in united_states.households()]
    establishments = [(size, int(count)) for size, count in united_states.ESTABLISHMENTS]
    for name, header, rows in (
        ("households.csv", [*(role.name for role in MEMBERS), "share"], households),
        ("establishments.csv", [EMPLOYEES.name, "establishments"], establishments),
    ):
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])
