"""`[calibration]`."""

from epiplan.inputs.settings import Section


class CalibrationSettings(Section):
    pass
