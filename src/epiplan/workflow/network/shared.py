"""What planning and simulating a network have in common."""

from pathlib import Path

from epiplan.inputs.network.load import LoadedNetwork
from epiplan.inputs.reading import Reading
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.note import Note
from epiplan.model.schedule import Schedule
from epiplan.planning.network.outcome import LockdownOutcome, for_people
from epiplan.simulation.network.runs import simulate_network
from epiplan.simulation.trajectory import Trajectory
from epiplan.workflow.given_plan import load_shares


def read_lockdown(path: Path, scenario: NetworkScenario) -> tuple[Schedule, Reading]:
    """A user's plan or schedule for the scenario's levers, with a column for each person."""
    schedule, reading = load_shares(path, scenario.ids)
    return for_people(scenario, schedule), reading


def course(
    loaded: LoadedNetwork, by_person: Schedule | float, days: int | None = None
) -> Trajectory:
    """With the columns of severity. `days` are by default those of a plan."""
    scenario = loaded.scenario
    days = scenario.days if days is None else days
    run = simulate_network(scenario.network, by_person, disease=scenario.disease, days=days)
    return run.with_severity(loaded.severity)


def figures(loaded: LoadedNetwork, found: LockdownOutcome) -> dict[str, float]:
    return {
        "surplus_lost": found.surplus_lost,
        "lockdown": float(found.lockdown.mean()),
        "infections": found.infections,
        "deaths": found.deaths,
        "peak_incidence": found.max_incidence,
        **(course(loaded, found.by_person).health if loaded.severity else {}),
    }


def start_note(scenario: NetworkScenario) -> list[Note]:
    if scenario.disease.initial_infected is not None:
        return []
    text = (
        f"On day 0 everyone is infected with a chance of {scenario.disease.initial_share:g} "
        "(simulation.initial_share). To name the first cases, set simulation.initial_infected."
    )
    return [Note("start-assumed", text)]
