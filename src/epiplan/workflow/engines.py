"""The four ways in which people meet, and which of them a scenario asks for."""

from collections.abc import Sequence

from epiplan.errors import InputError, suggestion
from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.model.note import Note
from epiplan.workflow.verbs import Engine
from epiplan.workflow.verbs import Options as Options  # which callers pass to the verbs

# Each engine's name, by the section that selects it.
ENGINES = {"venues": "venues", "agents": "agents", "network": "network", "flows": "areas"}


def engine_named(name: str) -> type[Engine]:
    """Only the engine that is needed is imported."""
    if name == "areas":
        from epiplan.workflow.areas.engine import AreaEngine

        return AreaEngine
    if name == "venues":
        from epiplan.workflow.venues.engine import VenueEngine

        return VenueEngine
    if name == "agents":
        from epiplan.workflow.agents.engine import AgentEngine

        return AgentEngine
    if name == "network":
        from epiplan.workflow.network.engine import NetworkEngine

        return NetworkEngine
    known = sorted(ENGINES.values())
    raise InputError(
        f"There is no '{name}'.{suggestion(name, known)} Choose from {', '.join(known)}."
    )


def engine_name(document: Document) -> str:
    chosen = [section for section in ENGINES if section in document.keys]
    if len(chosen) > 1:
        both = " and ".join(f"[{section}]" for section in chosen)
        raise InputError(f"{document.name} has {both}. Keep the one that says how people meet.")
    if not chosen:
        for key in document.keys:
            if hint := suggestion(key, ENGINES, cutoff=0.75):
                raise InputError(f"{document.name}: unknown key '{key}'.{hint}")
        raise InputError(
            f"{document.name} does not say how people meet. Add one of [flows], [venues], "
            '[agents] and [network], or give --flows. Without trips: flows.model = "gravity".'
        )
    return ENGINES[chosen[0]]


def load_engine(document: Document, to_fit: bool = False) -> Engine:
    engine = engine_named(engine_name(document))
    return engine.to_fit(document) if to_fit else engine(document)


def check(document: Document) -> Sequence[Reading]:
    """What was understood of the files. Cases without a way to meet can only be estimated."""
    if "cases" not in document.keys or ENGINES.keys() & document.keys.keys():
        return load_engine(document).check()
    from epiplan.inputs.areas.reported import load_reported

    only = Note("estimate-only", "Without [flows], this scenario serves `epiplan estimate` only.")
    return (*load_reported(document).readings, Reading("model", (), (), (only,)))
