"""`[uncertainty]`."""

from epiplan.inputs.settings import Section


class UncertaintySettings(Section):
    pass
