"""`[report]`."""

from pydantic import Field

from epiplan.inputs.settings import Section

# The slider's stops, by the most levers for which each count is quick.
_STOPS = ((2_000, 10), (10_000, 5), (30_000, 3))


class ReportSettings(Section):
    """Each stop of the slider is one more plan to solve, so large regions get fewer."""

    page: bool = True
    slider: bool = True
    slider_points: int | None = Field(default=None, ge=2, le=100)

    def stops(self, levers: int) -> int:
        """About how many targets to plan for beside the scenario's own; 0 for no slider."""
        if not (self.page and self.slider):
            return 0
        return self.slider_points or next((stops for most, stops in _STOPS if levers <= most), 0)
