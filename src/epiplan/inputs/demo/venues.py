"""Write the generated city as plain tables, with a scenario."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from epiplan.inputs.demo.city import START, Generated, generate
from epiplan.inputs.economy.demo import write_table
from epiplan.model.venues.industries import TITLES

_AREAS, _VENUES = 80, 800
_SCENARIO = """\
format = 1
title = "A generated city of {venues} venues"
generated = true

[areas]
file = "areas.csv"

[venues]
file = "venues.csv"                   # industry code, floor area and stay
visitors = {{ file = "visitors.csv" }}  # by home area
visits = {{ file = "visits.csv" }}      # arrivals in each hour of a week
start = {start}

[economy]                             # leave this out to count visits instead
table = "economy.csv"
unit = "$ million"
share = {share}

[disease]
preset = "chang-2021"
r0 = 2.38                             # or psi and beta_base
home_share = 0.15

[goal]
r = 0.9

[closures]
by = "venue"                          # or "industry": each industry and part of the day
thinning = false                      # true lets in fewer visitors instead of opening less

[simulation]
days = 63
runs = 30
initial_share = 0.001

# `epiplan simulate` compares these, alone and together.
[[measures]]
name = "Restaurants and bars close at 20:00"
kind = "close"
industries = ["722"]
after = 20
start = 2020-03-16

[[measures]]
name = "Occupancy capped at 40%"
kind = "cap"
share = 0.4
start = 2020-03-16
"""


def write_city(folder: Path) -> None:
    city = generate(_AREAS, _VENUES)
    write_tables(city, folder)
    write_table(folder / "economy.csv")
    share = round(city.population.sum() / 1e6, 4)
    scenario = _SCENARIO.format(venues=_VENUES, start=START, share=share)
    (folder / "scenario.toml").write_text(scenario, encoding="utf-8")


def write_tables(city: Generated, folder: Path) -> None:
    areas = [f"A{k:03}" for k in range(1, len(city.population) + 1)]
    ids = [f"V{k:04}" for k in range(1, len(city.stay) + 1)]
    seen, names = Counter[str](), []
    for code in city.industry:
        seen[code] += 1
        names.append(f"{TITLES[code]}, site {seen[code]}")
    _write(folder / "areas.csv", ["id", "population"], areas, city.population.astype(int))
    header = ["id", "name", "industry", "square_feet", "stay_minutes"]
    sizes = (city.floor_area.astype(int), city.stay.astype(int))
    _write(folder / "venues.csv", header, ids, names, city.industry, *sizes)
    links = city.visitors.tocsc().tocoo()
    pairs = ([ids[k] for k in links.col], [areas[k] for k in links.row])
    _write(folder / "visitors.csv", ["venue", "area", "visitors"], *pairs, links.data.astype(int))
    hours = [f"hour_{hour}" for hour in range(len(city.arrivals))]
    _write(folder / "visits.csv", ["venue", *hours], ids, *city.arrivals.astype(int).tolist())


def _write(path: Path, header: Sequence[str], *columns: Iterable[object]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *zip(*columns, strict=True)])
