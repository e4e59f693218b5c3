"""The five verbs for people at home, school, work and the shops."""

from epiplan.inputs.demo.agents import write_town as demo
from epiplan.workflow.agents.checking import check
from epiplan.workflow.agents.planning import plan, question, verify
from epiplan.workflow.agents.simulating import simulate

__all__ = ["check", "demo", "plan", "question", "simulate", "verify"]
