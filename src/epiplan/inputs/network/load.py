"""From a scenario file to the model of a contact network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from unicodedata import normalize

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.document import Document
from epiplan.inputs.network.graphml import is_graphml, read_graphml
from epiplan.inputs.network.layouts import read_contact_table
from epiplan.inputs.network.links import ContactList, from_list, from_matrix
from epiplan.inputs.network.people import with_people
from epiplan.inputs.network.settings import LinksSettings, NetworkSettings
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.words import plain_code
from epiplan.model.calendar import Calendar
from epiplan.model.network.disease import NetworkDisease
from epiplan.model.network.generators import generate_network
from epiplan.model.network.people import Network
from epiplan.model.network.production import Production
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.note import Note, warning
from epiplan.model.severity import Severity
from epiplan.planning.network.contrast import reference_group


@dataclass(frozen=True, eq=False)
class LoadedNetwork:
    scenario: NetworkScenario
    settings: NetworkSettings  # with all that was found filled in: it loads to the same scenario
    readings: tuple[Reading, ...]
    severity: Severity | None = None
    other: Network | None = None  # of [compare]: the same people, with other links


@with_tried_advice
def load_network(document: Document) -> LoadedNetwork:
    settings = document.parse(NetworkSettings)
    start, course = settings.simulation, settings.schedule
    if (severity := settings.severity_beside(None)) and severity.died is not None:
        died = float(severity.rates()[0, 1])  # which a cap or a price on deaths must count too
        if settings.disease.fatality not in (died, NetworkDisease.fatality):
            raise InputError("Give disease.fatality or severity.died, but not both.")
        own = settings.disease.changed(fatality=died)
    else:
        own = settings.disease
    disease = NetworkDisease(
        **own.model_dump(),
        initial_share=start.initial_share,
        initial_infected=start.initial_infected,
    )
    production = Production(**settings.production.model_dump())
    calendar = Calendar(course.weeks, course.period_days)
    network, settings, readings = _read_network(settings)
    scenario = NetworkScenario(
        network,
        settings.goal.max_incidence,
        disease,
        production,
        calendar,
        bool(settings.limits.groups),
        _floors(settings.limits.min_activity, network),
        course.max_change,
        course.reopening,
        settings.goal.max_deaths,
        settings.goal.death_cost,
    )
    # These raise at once what a plan would otherwise raise later.
    disease.start(network), production.normal(network), scenario.floors(scenario.lever_of)
    disease.fatalities(network)
    return _with_other(LoadedNetwork(scenario, settings, readings, severity))


def _with_other(loaded: LoadedNetwork) -> LoadedNetwork:
    """Only the links are taken from the second network. People whom it lacks meet nobody."""
    settings, network = loaded.settings, loaded.scenario.network
    if (compare := settings.compare) is None:
        return loaded
    reference = reference_group(network, compare.reference)
    full = compare.network.full_weight or settings.network.full_weight
    alone = NetworkSettings(network=compare.network.changed(full_weight=full))
    other, found, (reading,) = _read_network(alone)
    places = {person: k for k, person in enumerate(network.ids)}
    if unknown := [person for person in other.ids if person not in places]:
        raise InputError(
            f"compare.network has {listing(unknown)}, whom [network] lacks. Spell them alike, "
            "or list everyone in [people]."
        )
    if absent := sorted(places.keys() - set(other.ids)):
        text = f"compare.network lacks {listing(absent)}, who meet nobody there."
        reading = reading.extended(notes=[warning("people-unlinked", text)])
    cells, to = other.links.tocoo(), np.array([places[person] for person in other.ids])
    links = sparse.csr_array((cells.data, (to[cells.row], to[cells.col])), network.links.shape)
    filled = compare.changed(network=found.network, reference=reference)
    return replace(
        loaded,
        settings=settings.changed(compare=filled),
        readings=(*loaded.readings, replace(reading, table="compare.network")),
        other=replace(network, links=links),
    )


def _read_network(
    settings: NetworkSettings,
) -> tuple[Network, NetworkSettings, tuple[Reading, ...]]:
    links, people, column = settings.network, settings.people, settings.limits.groups
    if isinstance(column, str) and people is not None:
        people = people.changed(columns={**people.columns, "group": column})
    elif isinstance(column, str) and column != "group" and is_graphml(links):
        links = links.changed(columns={**links.columns, "group": column})
    contacts, links, reading = _read_contacts(links)
    found: dict[str, Any] = {"network": links, "generated": settings.generated or not links.file}
    others: tuple[Reading, ...] = ()
    if people is not None:
        contacts, table = with_people(contacts, people)
        found["people"], others = table.filled(), (table.reading(),)
    try:
        network = Network.from_arrays(
            contacts.weights,
            ids=contacts.ids,
            groups=contacts.attributes.get("group"),
            wage=contacts.attributes.get("wage"),
            productivity=contacts.attributes.get("productivity"),
            full_weight=links.full_weight,
        )
    except InputError as error:
        files = " and ".join(path.name for one in (reading, *others) for path in one.files)
        raise InputError(f"{files or '[network]'}: {error}") from None
    size = f"{len(network):,} people, {network.links.nnz // 2:,} links"
    groups = f", {len(set(network.groups)):,} groups" if network.groups else ""
    alike = (*_lookalikes(network.ids, "people"), *_lookalikes(network.groups or (), "groups"))
    readings = (reading.extended(f"{size}{groups}.", notes=(*network.notes, *alike)), *others)
    return network, settings.changed(**found), readings


def _read_contacts(settings: LinksSettings) -> tuple[ContactList, LinksSettings, Reading]:
    if (settings.file is None) == (settings.generate is None):
        raise InputError("[network] needs either file or generate. Give one of them.")
    if settings.generate is not None:
        _refuse(settings, "network", {*FileSettings.model_fields, "layout"}, "a generated network")
        made = generate_network(**settings.generate.model_dump())
        contacts = ContactList(made.ids, made.links, {"group": made.groups} if made.groups else {})
        fact = f"Generated: {settings.generate.kind}."
        return contacts, settings, Reading("network", (), (fact,))
    if is_graphml(settings):
        _refuse(
            settings, "network", {"header", "separator", "prefix", "crs", "date_format"}, "GraphML"
        )
        return read_graphml(settings)
    table, layout = read_contact_table(settings)
    contacts = from_matrix(table) if layout == "matrix" else from_list(table, layout == "timed")
    return contacts, table.filled(layout=layout), table.reading()


def _refuse(settings: FileSettings, section: str, keys: set[str], what: str) -> None:
    for key in sorted(keys):
        if getattr(settings, key) not in (None, {}):
            raise InputError(f"{section}.{key} does not apply to {what}. Remove it.")


def _lookalikes(labels: Sequence[str], what: str) -> list[Note]:
    """One name typed in two ways would silently become two."""
    first: dict[str, str] = {}
    pairs = [
        f"'{earlier}' and '{label}'"
        for label in dict.fromkeys(labels)
        if (earlier := first.setdefault(_plain(label), label)) != label
    ]
    text = f"{listing(pairs)} count as different {what}. If they are one, spell it alike."
    return [warning("lookalike-names", text)] if pairs else []


def _plain(label: str) -> str:
    return plain_code(normalize("NFKC", label).casefold().rstrip("."))


def _floors(given: float | dict[str, float], network: Network) -> float | list[float]:
    """A person's own floor comes before that of their group."""
    if not isinstance(given, dict):
        return given
    groups = network.groups or network.ids
    for name in given.keys() - {*network.ids, *groups}:
        raise InputError(
            f"limits.min_activity names '{name}', which is neither a person nor a group."
            f"{suggestion(name, {*network.ids[:5000], *groups[:5000]})}"
        )
    pairs = zip(network.ids, groups, strict=True)
    return [given.get(person, given.get(group, 0.0)) for person, group in pairs]
