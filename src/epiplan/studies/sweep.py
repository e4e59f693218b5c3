"""The points of a sweep, and the tidy tables of what was found at each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from epiplan.errors import InputError
from epiplan.model.note import Note

if TYPE_CHECKING:
    import pandas as pd

Point: TypeAlias = dict[str, Any]  # values by dotted scenario key
MOST_POINTS = 100_000


def grid(values: Mapping[str, Sequence[Any]]) -> list[Point]:
    """Every combination. The last key changes fastest."""
    for key, choices in values.items():
        if isinstance(choices, str) or not hasattr(choices, "__len__") or not len(choices):
            raise InputError(f"{key} has no values to sweep. Give a list of them.")
    if (count := math.prod(map(len, values.values()))) > MOST_POINTS:
        raise InputError(f"The grid has {count:,} points. Keep it to {MOST_POINTS:,}.")
    return [dict(zip(values, one, strict=True)) for one in product(*values.values())]


@dataclass(frozen=True, eq=False)
class Finding:
    """One point's figures, or why its goal is out of reach."""

    figures: Mapping[str, Any] = field(default_factory=dict)
    plan: "pd.DataFrame | None" = None
    notes: tuple[Note, ...] = ()
    unreachable: str | None = None


def figures_of(summary: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A summary's numbers, with dotted names such as baselines.uniform.cost."""
    found: dict[str, Any] = {}
    for key, value in summary.items():
        if isinstance(value, Mapping):
            found |= figures_of(value, f"{prefix}{key}.")
        elif isinstance(value, Real):
            found[f"{prefix}{key}"] = value
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    r"""The results at each point of a sensitivity analysis, from `epiplan.sweep`.

    `to_frame()` has a row for each point, and `plans()` one for each lever at each point.

    Attributes:
        points: The keys that were set at each point, with their values.
        findings: The result at each point, or why it has none.

    Examples:
        >>> import epiplan as ep
        >>> from pathlib import Path
        >>> _ = Path("areas.csv").write_text("id,population,jobs\na,6000,8000\nb,4000,1000")
        >>> _ = Path("flows.csv").write_text("from,to,trips\na,a,9\na,b,1\nb,a,3\nb,b,7")
        >>> files = 'areas.file = "areas.csv"\nflows.file = "flows.csv"\n'
        >>> _ = Path("scenario.toml").write_text(files + "disease.r0 = 2.4")
        >>> list(ep.sweep("scenario.toml", {"goal.r": [0.8, 0.9]}).points)
        [{'goal.r': 0.8}, {'goal.r': 0.9}]
    """

    points: Sequence[Point]
    findings: Sequence[Finding]

    def __repr__(self) -> str:
        return f"Sweep({len(self.points):,} points over {', '.join(self.keys)})"

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(key for point in self.points for key in point))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point, as in sweep.csv: its keys, its status and its figures."""
        import pandas as pd

        table = self._settings()
        table["status"] = ["unreachable" if one.unreachable else "done" for one in self.findings]
        figures = pd.DataFrame([one.figures for one in self.findings], index=table.index)
        table = table.join(figures.drop(columns=list(table), errors="ignore"))
        if any(one.unreachable for one in self.findings):
            table["reason"] = [one.unreachable or "" for one in self.findings]
        cautions = [" ".join(n for n in one.notes if n.is_prominent) for one in self.findings]
        return table.assign(cautions=cautions) if any(cautions) else table

    def plans(self) -> "pd.DataFrame":
        """A row for each lever at each point, as in plans.csv."""
        import pandas as pd

        return pd.concat(list(self.plan_pieces()) or [pd.DataFrame()], ignore_index=True)

    def plan_pieces(self) -> Iterator["pd.DataFrame"]:
        settings = self._settings()
        columns = dict.fromkeys(c for f in self.findings if f.plan is not None for c in f.plan)
        for k, finding in enumerate(self.findings):
            if finding.plan is not None:
                plan = finding.plan.reindex(columns=list(columns))
                yield settings.iloc[[k]].merge(plan, how="cross")

    def _settings(self) -> "pd.DataFrame":
        """A key is a column of numbers if all its values are; otherwise of text."""
        import pandas as pd

        columns: dict[str, Any] = {"point": range(1, len(self.points) + 1)}
        for key in self.keys:
            values = [point.get(key) for point in self.points]
            is_number = all(isinstance(v, Real | None) and not isinstance(v, bool) for v in values)
            columns[key] = values if is_number else [value_text(value) for value in values]
        return pd.DataFrame(columns)


def value_text(value: Any) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
