"""`[economy]`."""

from typing import Self

from pydantic import Field, model_validator

from epiplan.inputs.settings import File, Section


class EconomySettings(Section):
    """An input-output table, and how the region and its industries stand to it."""

    table: File
    make: File | None = None
    imports: File | None = None
    year: int | None = None
    concordance: File | None = None
    sectors: dict[str, str | int] | None = None
    share: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    gdp: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    unit: str | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.share is not None and self.gdp is not None:
            raise ValueError("give share or gdp, but not both.")
        return self

    @property
    def chosen(self) -> dict[str, str]:
        return {code: str(sector) for code, sector in (self.sectors or {}).items()}
