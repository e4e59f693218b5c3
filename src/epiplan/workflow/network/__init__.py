"""The five verbs for a scenario with `[network]`."""

from collections.abc import Sequence

from epiplan.inputs.demo.network import write_demo as demo
from epiplan.inputs.document import Document
from epiplan.inputs.network.load import load_network
from epiplan.inputs.reading import Reading
from epiplan.workflow.network.planning import plan, verify
from epiplan.workflow.network.simulating import simulate

__all__ = ["check", "demo", "plan", "simulate", "verify"]


def check(document: Document) -> Sequence[Reading]:
    return load_network(document).readings
