"""What a loss of demand costs the sectors that lose it, and their suppliers."""

from collections.abc import Sequence

import numpy as np

from epiplan.economy.accounts import Accounts
from epiplan.economy.impact import Impact
from epiplan.report.charts import Axis, bars
from epiplan.report.page import (
    Chart,
    Figure,
    Figures,
    Notes,
    Page,
    PageSection,
    PageTable,
    table_of,
)
from epiplan.report.words import amount

ASSUMED = (
    "Every sector buys its inputs in fixed proportions, so its orders fall with its output.",
    "Prices stay as they are, and the money that is not spent here is not spent elsewhere.",
    "Lost wages cause no further loss of spending: these are Type I effects.",
)
_SHOWN = 10


def money(number: float, economy: Accounts) -> str:
    """Such as "$1.89 billion", or the bare number where the table's unit is not known."""
    if economy.unit[:1] not in ("$", "£", "€"):
        return amount(number)
    return f"{'-' if number < 0 else ''}{economy.unit[0]}{amount(abs(number) * economy.unit_size)}"


def impact_section(impact: Impact) -> PageSection:
    blocks = (Figures(_figures(impact)), _most(impact), _details(impact))
    return PageSection("What the rest of the economy loses", blocks)


def impact_page(impact: Impact, checked: Sequence[str], notes: Sequence[str]) -> Page:
    demand, output, added = (
        money(float(lost.sum()), impact.economy)
        for lost in (impact.demand_lost, impact.output_lost, impact.value_added_lost)
    )
    trust = [
        Notes("What was read and checked", checked),
        Notes("What is assumed", ASSUMED),
        Notes("Notes", notes),
    ]
    return Page(
        "Losses along the supply chain",
        f"Losing {demand} of final demand costs {output} of output and {added} of value added.",
        [PageSection("Sector by sector", [_details(impact)]), PageSection("What to trust", trust)],
        _figures(impact),
        _most(impact),
    )


def _figures(impact: Impact) -> list[Figure]:
    totals = impact.summary()
    return [
        Figure(
            money(totals[f"{key}_lost"], impact.economy),
            f"of {key.replace('_', ' ')} lost",
            f"{money(totals[f'direct_{key}_lost'], impact.economy)} directly, and "
            f"{money(totals[f'indirect_{key}_lost'], impact.economy)} at suppliers",
        )
        for key in ("value_added", "output")
    ]


def _most(impact: Impact) -> Chart | None:
    if not (worst := impact.hardest_hit(_SHOWN)):
        return None
    names = impact.economy.names
    return bars(
        "hardest_hit",
        "The sectors that lose the most",
        [names[k] for k in worst],
        impact.value_added_lost[worst],
        Axis(f"Value added lost ({impact.economy.unit})"),
        highlight=[names[k] for k in worst if impact.demand_lost[k]],
        caption="Sectors in grey lose no final demand themselves, only orders.",
    )


def _details(impact: Impact) -> PageTable:
    most = np.abs(impact.output_lost).max()
    digits = ",.1f" if most >= 100 else ",.2f" if most >= 1 else ",.4f"
    columns = {
        "sector": ("Code", ""),
        "name": ("Sector", ""),
        "value_added_lost": ("Value added lost", digits),
        "output_lost": ("Output lost", digits),
        "direct_output_lost": ("Directly", digits),
        "indirect_output_lost": ("As a supplier", digits),
        "share_of_output_lost": ("Share of its output", ".2%"),
    }
    frame = impact.to_frame().iloc[np.argsort(-np.abs(impact.value_added_lost), kind="stable")]
    return table_of(frame[list(columns)], columns, title=f"Losses in {impact.economy.unit}")
