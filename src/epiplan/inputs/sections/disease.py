"""`[disease]`."""

from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import Field

from epiplan.errors import InputError
from epiplan.inputs.settings import Section
from epiplan.model.disease import STRENGTHS, Disease, Stage

DEFAULT_PRESET = "covid-2020"


class StageSettings(Section):
    """One compartment of the infected.

    Keys:
        name: The stage's name, as results and other keys spell it.
        days (days): The mean time spent in the stage.
        infectiousness: The stage's relative infectiousness. A latent stage has 0.
        next (share): The part who move on to each later stage. The rest recover.
        entry (share): The part of new infections that start here. If no stage has one, all start in
            the first.
    """

    name: str
    days: float
    infectiousness: float = 1.0
    next: dict[str, float] = Field(default_factory=dict)
    entry: float = 0.0


class DiseaseSettings(Section):
    """A preset and its changes, or `stages`; with one of `r0`, `r_now`, `beta`, `growth_rate`.

    Keys:
        preset: The name of a built-in disease. Without it or `stages`, it is "covid-2020".
        r0: The basic reproduction number: the people whom an average resident infects, with
            everything open and everyone susceptible. A named pathogen has a default.
        r_now: The same average today, immunity included.
        beta (per day): The transmission rate of someone of infectiousness 1 who is always out.
        growth_rate (per day): Today's exponential growth rate of infections, with everything open.
        home_share (share): The part of transmission that no closure reaches.
        days (days): Changes to the mean lengths of the preset's stages, by stage.
        infectiousness: Changes to the relative infectiousness of the preset's stages, by stage.
        stages: Your own compartments, in place of a preset.
        immunity: With `stages`, false makes the recovered susceptible again. The default is true.
    """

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

    def strength(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in STRENGTHS}

    def build(self) -> Disease:
        strength = self.strength()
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

    def filled(self) -> Self:
        """With the defaults written out."""
        disease = self.build()
        if self.stages is not None:
            return self.changed(immunity=disease.immunity)
        return self.changed(preset=disease.name, r0=disease.r0)


class AreaDiseaseSettings(DiseaseSettings):
    """`[disease]` for areas, whose strength can also come from the cases.

    Keys:
        from_cases: If true, the strength is that at which the model grows as the cases do, under
            `[in_force]`. "by_area" also fits each area's relative transmission.
        waning_days (days): The mean time for which immunity lasts, whether from infection or from
            a dose. By default it lasts for ever.
        birth_rate (per day): The births, and as many deaths, for each person. They count in R, in
            containment and in simulations, where `simulation.birth_rate` counts only in the last.
    """

    from_cases: bool | Literal["by_area"] | None = None
    waning_days: float | None = None
    birth_rate: float = 0.0

    def build(self) -> Disease:
        return replace(super().build(), waning_days=self.waning_days, birth_rate=self.birth_rate)

    def strength(self) -> dict[str, Any]:
        """The growth of the cases stands at 0 until they have been read."""
        given = super().strength()
        if self.from_cases and (both := [k for k, value in given.items() if value is not None]):
            raise InputError(f"[disease] has from_cases and {both[0]}. Keep one of the two.")
        return given | ({"case_growth": 0.0} if self.from_cases else {})
