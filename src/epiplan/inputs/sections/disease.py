"""`[disease]`."""

from pydantic import Field

from epiplan.errors import InputError
from epiplan.inputs.settings import Section
from epiplan.model.disease import STRENGTHS, Disease, Stage

DEFAULT_PRESET = "covid-2020"


class StageSettings(Section):
    name: str
    days: float
    infectiousness: float = 1.0
    next: dict[str, float] = Field(default_factory=dict)
    entry: float = 0.0


class DiseaseSettings(Section):
    """A preset, with `days` and `infectiousness` changed by stage if need be; or `stages`."""

    preset: str | None = None
    r0: float | None = None
    r_now: float | None = None
    beta: float | None = None
    growth_rate: float | None = None
    home_share: float = 0.0
    days: dict[str, float] | None = None
    infectiousness: dict[str, float] | None = None
    stages: list[StageSettings] | None = None
    immunity: bool | None = None

    def build(self) -> Disease:
        strength = {key: getattr(self, key) for key in STRENGTHS}
        if self.stages is None:
            if self.immunity is not None:
                raise InputError("disease.immunity needs disease.stages. Or use the preset 'sis'.")
            return Disease.preset(
                self.preset or DEFAULT_PRESET,
                home_share=self.home_share,
                days=self.days,
                infectiousness=self.infectiousness,
                **strength,
            )
        if self.preset or self.days or self.infectiousness:
            raise InputError("Give disease.stages, or a preset and its changes, but not both.")
        stages = [Stage(**stage.model_dump()) for stage in self.stages]
        immunity = self.immunity is not False
        return Disease(stages, home_share=self.home_share, immunity=immunity, **strength)

    def filled(self) -> "DiseaseSettings":
        """With the defaults written out."""
        disease = self.build()
        if self.stages is not None:
            return self.model_copy(update={"immunity": disease.immunity})
        return self.model_copy(update={"preset": disease.name, "r0": disease.r0})
