"""`[state]`: a user's own estimate of the people in each stage."""

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas.amounts import report_kept, require_few_unmatched
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import StateSettings
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.ids.repeats import require_once
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.model.areas.region import Region
from epiplan.model.areas.state import State
from epiplan.model.disease import Disease


def read_state(
    settings: StateSettings, roster: Roster, region: Region, disease: Disease
) -> tuple[State, StateSettings, Reading]:
    table = read_table(settings, "state")
    table.allow(["id", *disease.stage_names, "removed"])
    wanted = [Role(name) for name in disease.stage_names] + [Role("removed", "recovered")]
    refs = {}
    for role in wanted:
        # "clinical" is a part of "subclinical", so only whole names will do.
        named = role.best(name for name in table.free() if role.fit(name) > 1)
        if ref := table.given(role.name) or (named and table.one_of(role.name, named)):
            refs[role.name] = ref
        elif disease.immunity or role.name != "removed":
            raise InputError(
                f"{table.name} has no column '{role.name}'. Give the columns id, "
                f"{', '.join(role.name for role in wanted)}, in people, or set state.columns."
            )
    join = Joiner(table, roster.directory, coarser=True).find()
    names = [name for ref in refs.values() for name in table.resolve(ref)]
    rows, kept = table.take(join.matched), join.take(join.matched)
    people = {stage: rows.numbers(ref) for stage, ref in refs.items()}
    total = sum(people.values(), start=0 * next(iter(people.values())))
    if 0 < total.max() <= 1 and (total % 1).any():
        table.note(
            "state-in-shares",
            "no row has more than 1 person. The figures are people, not shares.",
            loud=True,
        )
    require_once(rows, kept.labels)
    amounts = report_kept(table, join, [*names], total, np.full(len(rows), True), "infections")
    require_few_unmatched(table, join, amounts, "infections")
    stages = {stage: kept.totals(numbers) for stage, numbers in people.items()}
    removed = stages.pop("removed", 0.0)
    try:
        state = State.from_arrays(region, disease, stages, removed, as_of=settings.as_of)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    return state, table.filled(), table.reading()
