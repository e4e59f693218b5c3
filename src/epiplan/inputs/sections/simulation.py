"""`[simulation]`."""

from epiplan.inputs.settings import Section


class SimulationSettings(Section):
    pass
