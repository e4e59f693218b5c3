"""`epiplan calibrate`, with a module for each engine that can be fitted."""

from importlib import import_module

from epiplan.errors import InputError
from epiplan.inputs.document import Document
from epiplan.workflow.engines import Options, engine_name
from epiplan.workflow.result import Result


def calibrate_scenario(document: Document, options: Options) -> Result:
    """The result's settings are the scenario with the fitted values in it."""
    name = engine_name(document)
    if name == "network":
        raise InputError(
            f"{document.name} is a contact network, which cannot be calibrated. Give a scenario "
            "with [flows], [venues] or [agents]."
        )
    result: Result = import_module(f"{__name__}.{name}").calibrate(document, options)
    return result
