"""The cheapest closure plan that stops an epidemic, with a proof.

The names here are the public interface, and docs/api.md describes them. Each is imported when
it is first used, so that the command starts at once.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from epiplan.version import __version__ as __version__

if TYPE_CHECKING:
    from epiplan.economy.impact import Impact as Impact
    from epiplan.economy.table import Economy as Economy
    from epiplan.errors import EpiplanError as EpiplanError
    from epiplan.errors import GapWarning as GapWarning
    from epiplan.errors import InputError as InputError
    from epiplan.errors import ProofError as ProofError
    from epiplan.errors import UnreachableGoalError as UnreachableGoalError
    from epiplan.estimation.estimate import Estimate as Estimate
    from epiplan.inputs.economy.load import read_economy as read_economy
    from epiplan.model.agents.illness import AgeRates as AgeRates
    from epiplan.model.agents.illness import Illness as Illness
    from epiplan.model.agents.illness import RateChange as RateChange
    from epiplan.model.agents.outbreak import Outbreak as Outbreak
    from epiplan.model.agents.policy import Policy as Policy
    from epiplan.model.agents.town import Town as Town
    from epiplan.model.answer import Answer as Answer
    from epiplan.model.answer import Baseline as Baseline
    from epiplan.model.areas.ages import Ages as Ages
    from epiplan.model.areas.in_force import InForce as InForce
    from epiplan.model.areas.limits import Limits as Limits
    from epiplan.model.areas.measures import Isolate as Isolate
    from epiplan.model.areas.measures import Reduce as Reduce
    from epiplan.model.areas.plan import Plan as Plan
    from epiplan.model.areas.region import Region as Region
    from epiplan.model.areas.scenario import Scenario as Scenario
    from epiplan.model.areas.schools import Schools as Schools
    from epiplan.model.areas.sectors import Sectors as Sectors
    from epiplan.model.areas.state import State as State
    from epiplan.model.areas.vaccines import Vaccines as Vaccines
    from epiplan.model.cost import Cost as Cost
    from epiplan.model.disease import Disease as Disease
    from epiplan.model.disease import Stage as Stage
    from epiplan.model.goal import Goal as Goal
    from epiplan.model.modes import Mode as Mode
    from epiplan.model.network.disease import NetworkDisease as NetworkDisease
    from epiplan.model.network.generators import generate_network as generate_network
    from epiplan.model.network.people import Network as Network
    from epiplan.model.network.production import Production as Production
    from epiplan.model.note import Note as Note
    from epiplan.model.schedule import Schedule as Schedule
    from epiplan.model.severity import Severity as Severity
    from epiplan.model.venues.city import City as City
    from epiplan.model.venues.closures import Closures as Closures
    from epiplan.model.venues.disease import VenueDisease as VenueDisease
    from epiplan.model.venues.measures import Cap as Cap
    from epiplan.model.venues.measures import Close as Close
    from epiplan.model.venues.measures import Effect as Effect
    from epiplan.model.venues.measures import Measure as Measure
    from epiplan.model.venues.measures import Takeaway as Takeaway
    from epiplan.planning.agents.planner import AgentPlan as AgentPlan
    from epiplan.planning.agents.planner import plan_agents as plan_agents
    from epiplan.planning.areas.schedules.planned import PlannedSchedule as PlannedSchedule
    from epiplan.planning.areas.schedules.planner import schedule as schedule
    from epiplan.planning.network.contrast import (
        difference_in_differences as difference_in_differences,
    )
    from epiplan.planning.network.lockdown import Lockdown as Lockdown
    from epiplan.planning.network.planner import plan_network as plan_network
    from epiplan.planning.venues.planner import VenuePlan as VenuePlan
    from epiplan.planning.venues.planner import plan_venues as plan_venues
    from epiplan.simulation.agents.outcome import AgentRuns as AgentRuns
    from epiplan.simulation.agents.outcome import simulate_agents as simulate_agents
    from epiplan.simulation.network.runs import simulate_network as simulate_network
    from epiplan.simulation.trajectory import Trajectory as Trajectory
    from epiplan.simulation.venues.engine import VenueRuns as VenueRuns
    from epiplan.simulation.venues.engine import simulate_venues as simulate_venues
    from epiplan.studies.calibration.areas import calibrate as calibrate
    from epiplan.studies.calibration.outcome import Calibration as Calibration
    from epiplan.studies.frontier import Frontier as Frontier
    from epiplan.studies.runner import Runner as Runner
    from epiplan.studies.sweep import Sweep as Sweep
    from epiplan.studies.uncertainty.confidence import Margin as Margin
    from epiplan.studies.uncertainty.confidence import with_confidence as with_confidence
    from epiplan.studies.uncertainty.parameters import Uncertainty as Uncertainty
    from epiplan.studies.uncertainty.study import Robustness as Robustness
    from epiplan.studies.uncertainty.study import robustness as robustness
    from epiplan.workflow.api import frontier as frontier
    from epiplan.workflow.api import plan as plan
    from epiplan.workflow.api import simulate as simulate
    from epiplan.workflow.estimate_api import estimate as estimate
    from epiplan.workflow.files_api import load as load
    from epiplan.workflow.files_api import write_report as write_report
    from epiplan.workflow.loaded import LoadedScenario as LoadedScenario
    from epiplan.workflow.run_api import run as run
    from epiplan.workflow.sweep import sweep as sweep
    from epiplan.workflow.verify import verify as verify

else:

    @cache
    def _homes() -> dict[str, str]:
        """The module of each public name, read from the imports above, which are its one list."""
        import ast

        source = ast.parse(__spec__.loader.get_source(__name__))
        listed = next(node for node in source.body if isinstance(node, ast.If))
        return {alias.name: line.module for line in listed.body for alias in line.names}

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return sorted(_homes())
        if name not in _homes():
            raise AttributeError(f"module 'epiplan' has no attribute '{name}'")
        from epiplan.workflow.signatures import make_readable

        globals()[name] = thing = getattr(import_module(_homes()[name]), name)
        make_readable(thing)
        return thing

    def __dir__() -> list[str]:
        return [*sorted(_homes()), "__version__"]
