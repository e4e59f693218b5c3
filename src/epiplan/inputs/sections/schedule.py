"""`[schedule]`."""

from epiplan.inputs.settings import Section


class ScheduleSettings(Section):
    pass
