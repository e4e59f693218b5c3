"""The five verbs for a city of venues."""

from epiplan.inputs.demo.venues import write_city as demo
from epiplan.workflow.venues.planning import plan, question, verify
from epiplan.workflow.venues.simulating import check, simulate

__all__ = ["check", "demo", "plan", "question", "simulate", "verify"]
