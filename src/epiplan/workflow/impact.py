"""What a loss of final demand costs the whole economy."""

from pathlib import Path

from epiplan.economy.impact import Impact
from epiplan.inputs.economy.load import load_economy
from epiplan.inputs.economy.settings import EconomySettings
from epiplan.inputs.economy.shock import read_shock
from epiplan.report.sections.economy import impact_page
from epiplan.workflow.result import Result

IMPACT = "impact.csv"
_NAMED = 5


def run_impact(settings: EconomySettings, shock: Path) -> Result:
    economy, table = load_economy(settings)
    demand_lost, shocked = read_shock(shock, economy)
    impact = economy.impact(demand_lost)
    return Result(
        "impact",
        {**impact.summary(), "year": settings.year, "checked": table.facts},
        _lines(impact),
        {IMPACT: impact.to_frame()},
        readings=(table, shocked),
        page=lambda notes: impact_page(impact, table.facts, notes),
    )


def _lines(impact: Impact) -> list[str]:
    totals = impact.summary()
    digits = ",.1f" if abs(totals["output_lost"]) >= 100 else ",.4g"
    lines = [f"Final demand lost: {totals['demand_lost']:{digits}} ({totals['unit']})."]
    for key, title in (("output_lost", "Output"), ("value_added_lost", "Value added")):
        whole, direct, indirect = (totals[part + key] for part in ("", "direct_", "indirect_"))
        lines.append(
            f"{title} lost: {whole:{digits}}, of which {direct:{digits}} directly and "
            f"{indirect:{digits}} at suppliers."
        )
    if worst := totals["hardest_hit"][:_NAMED]:
        lines.append("Hardest hit, by value added:")
    for one in worst:
        name = "" if one["name"] == one["sector"] else f"  {one['name']}"
        lines.append(f"  {one['value_added_lost']:>12{digits}}  {one['sector']}{name}")
    return lines
