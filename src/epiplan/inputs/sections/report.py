"""`[report]`."""

from epiplan.inputs.settings import Section


class ReportSettings(Section):
    pass
