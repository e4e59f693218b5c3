"""What helps a user to write a scenario: a commented one for their files, and its schema."""

from collections.abc import Mapping
from importlib.resources import files as packaged
from pathlib import Path
from string import Template
from typing import Any

import tomli_w

from epiplan.errors import InputError, listing
from epiplan.inputs.agents.settings import AgentScenarioSettings
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.network.settings import NetworkSettings
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.settings import relative_to
from epiplan.inputs.venues.settings import VenueSettings
from epiplan.workflow.engines import engine_named

_TABLES = ("areas", "flows", "value", "cases", "shapes")
_SIDECARS = (".dbf", ".shx", ".prj", ".cpg", ".toml")
_GRAVITY = '[flows]\nmodel = "gravity"           # ASSUMED: give a `file` of trips in its place'
SCHEMAS: Mapping[str, type[Settings]] = {
    "areas": AreaSettings,
    "venues": VenueSettings,
    "agents": AgentScenarioSettings,
    "network": NetworkSettings,
}


def json_schema(kind: str) -> dict[str, Any]:
    engine_named(kind)  # which refuses an unknown one
    own = SCHEMAS[kind].model_json_schema() | {"title": f"An epiplan scenario: {kind}"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **own}


def write_scenario(out: Path, files: Mapping[str, Any]) -> None:
    """`files` are by section. Without any, those beside `out` that are named after one."""
    if out.exists():
        raise InputError(f"{out} is already there. Give another name, as in --out other.toml.")
    folder, files = out.resolve().parent, files or _named_files(out.parent)
    if "areas" not in files:
        raise InputError("Give the table of areas and their residents, as in --areas areas.csv.")
    sections = {name: f'# [{name}]\n# file = "{name}.csv"' for name in _TABLES}
    sections |= {"flows": _GRAVITY, "shapes": '# [shapes]\n# file = "shapes.geojson"'}
    for name, given in files.items():
        if name not in _TABLES or not isinstance(given, str | Path):
            raise InputError(f"Cannot use `{name}`. Give paths for any of {listing(_TABLES)}.")
        if not ((path := Path(given)).exists() or set("*?[") & set(str(path))):
            raise InputError(f"There is no file {path}. Correct --{name}.")
        written = relative_to(path.parent.resolve() / path.name, folder)
        sections[name] = tomli_w.dumps({name: {"file": written}}).strip()
    template = packaged("epiplan.inputs").joinpath("scenario.template").read_text(encoding="utf-8")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        out.write_text(Template(template).substitute(sections), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another --out.") from None


def _named_files(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for name in _TABLES:
        paths = sorted(one for one in folder.glob(f"{name}.*") if one.suffix not in _SIDECARS)
        if len(paths) > 1:
            raise InputError(f"There are {listing(paths)}. Name your files, as in --{name} FILE.")
        found |= {name: paths[0]} if paths else {}
    return found
