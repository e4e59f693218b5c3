"""A generated input-output table for a city of a million residents. It describes no real place."""

import csv
from pathlib import Path

import numpy as np

# Name, what households spend ($ million a year), share of value added, and weight as a supplier.
_SECTORS = {
    "11": ("Farming", 300, 0.40, 2.0),
    "21-23": ("Mining, utilities and building", 900, 0.52, 5.0),
    "31-33": ("Manufacturing", 5500, 0.38, 20.0),
    "42": ("Wholesale", 1700, 0.58, 6.0),
    "44-45": ("Shops", 4800, 0.60, 1.0),
    "48-49": ("Transport", 1000, 0.52, 5.0),
    "512": ("Film", 90, 0.55, 0.5),
    "517": ("Telecoms and media", 1410, 0.55, 4.5),
    "52-53": ("Finance and property", 10000, 0.64, 22.0),
    "54-56": ("Business services", 900, 0.64, 22.0),
    "61": ("Education", 1000, 0.70, 0.3),
    "62": ("Health and care", 7500, 0.62, 0.3),
    "71": ("Arts and recreation", 800, 0.62, 0.7),
    "721": ("Hotels", 500, 0.62, 0.5),
    "722": ("Restaurants and bars", 2400, 0.54, 1.3),
    "811-812": ("Repairs and personal care", 1200, 0.62, 1.2),
    "813": ("Worship and associations", 700, 0.60, 0.3),
    "92": ("Government", 300, 0.68, 0.5),
}


def write_table(path: Path) -> None:
    names, *figures = zip(*_SECTORS.values(), strict=True)
    households, added, weights = map(np.array, figures)
    mix = weights[:, None] * np.random.default_rng(0).lognormal(0.0, 0.5, (len(names),) * 2)
    coefficients = mix / mix.sum(axis=0) * (1 - added)
    output = np.linalg.solve(np.eye(len(names)) - coefficients, households)
    flows = np.round(coefficients * output).astype(int)
    output = flows.sum(axis=1) + households
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["sector", "name", *_SECTORS, "households"])
        for code, name, sales, spent in zip(_SECTORS, names, flows, households, strict=True):
            table.writerow([code, name, *sales, spent])
        table.writerow(["value_added", "", *(output - flows.sum(axis=0)), ""])
        table.writerow(["output", "", *output, ""])
