"""The verbs of the Python interface that read a scenario and write a report."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.areas.load import LoadedAreas, load_areas
from epiplan.inputs.document import Document
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.workflow.engines import engine_name, load_engine
from epiplan.workflow.loaded import LoadedScenario
from epiplan.workflow.result import notes_of


def load(scenario: str | Path | None = None, **sections: Any) -> Scenario | Any:
    """Read a scenario of any kind from its file, from sections given here, or from both.

    Every section is kept. For areas, `[schedule]`, `[simulation]`, `[calibration]`,
    `[uncertainty]`, `[compare]` and the title become the defaults of the functions that they belong
    to.

    Args:
        scenario: The path of a scenario file.
        **sections: Each is a mapping of its keys, which are set over those of the file. A path or a
            pandas table on its own stands for the section's `file`.

    Returns:
        A `Scenario` for areas, and a `LoadedScenario` for venues, agents or a network.
        `epiplan.plan` and `epiplan.simulate` take either.

    Examples:
        >>> import epiplan as ep
        >>> import pandas as pd
        >>> areas = pd.DataFrame({"id": ["a", "b"], "population": [900, 400], "jobs": [700, 50]})
        >>> trips = pd.DataFrame({"from": [*"aabb"], "to": [*"abab"], "trips": [9, 1, 4, 6]})
        >>> ep.load(areas=areas, flows=trips, goal={"r": 0.8}).region
        Region(2 areas, 1,300 residents, 4 flows, 750 jobs)
    """
    document = document_of(scenario, sections)
    if (engine := engine_name(document)) != "areas":
        return LoadedScenario(engine, load_engine(document))
    loaded = load_areas(document)
    notes = (*loaded.scenario.region.notes, *notes_of(loaded.readings), *loaded.settings.notes())
    region = replace(loaded.scenario.region, notes=notes)
    return replace(loaded.scenario, region=region, defaults=_defaults(loaded))


def _defaults(loaded: LoadedAreas) -> dict[str, Any]:
    settings = loaded.settings
    simulation = settings.simulation.model_dump(exclude_unset=True)
    course = settings.schedule.model_dump(exclude_unset=True) if settings.schedule else {}
    drawn = {} if settings.uncertainty is None else {"uncertainty": settings.uncertainty.build()}
    cases = {} if loaded.cases is None else {"estimate": (loaded.cases, settings.estimate)}
    return cases | {
        "plan": settings.compare.model_dump(exclude_none=True) | drawn,
        "simulate": simulation,
        "schedule": {key: simulation[key] for key in simulation.keys() - {"days"}} | course,
        "robustness": drawn,
        "write_report": {"title": settings.title},
        "calibrate": partial(_calibration, loaded),
    }


def _calibration(loaded: LoadedAreas) -> dict[str, Any]:
    from epiplan.workflow.areas.calibrate import fit_arguments

    return fit_arguments(loaded)[0]


def write_report(plan: Plan, file: str | Path, title: str | None = None) -> None:
    """Write the report of a plan that was made in Python, as one HTML file.

    Args:
        plan: A plan for areas. `epiplan.run` writes the report of any other result.
        file: The path to write to.
        title: The heading of the report. By default it is the scenario's title.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> ep.write_report(ep.plan(region), "report.html", title="Two towns")
    """
    from epiplan.report.html import to_html
    from epiplan.report.sections.areas.page import plan_page

    if not isinstance(plan, Plan):
        raise InputError(
            f"Cannot write the report of a {type(plan).__name__}. Give a plan from `epiplan.plan`, "
            "or use `epiplan.run`, which writes the report of any result."
        )
    title = title or plan.scenario.defaults.get("write_report", {}).get("title")
    page = plan_page(plan, plan.notes).finished(plan.notes, title)
    Path(file).write_bytes(to_html(page).encode())


def document_of(scenario: str | Path | None, sections: Mapping[str, Any]) -> Document:
    changes: dict[str, Any] = {}
    for name, section in sections.items():
        keys = section if isinstance(section, Mapping) else {"file": section}
        for key, value in keys.items():
            is_path = key == "file" and isinstance(value, str | Path)
            changes[f"{name}.{key}"] = Path(value).expanduser().absolute() if is_path else value
    document = Document({}, Path.cwd()) if scenario is None else Document.read(Path(scenario))
    return document.with_keys(changes)
