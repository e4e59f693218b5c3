"""How sure a plan is, for any engine."""

from dataclasses import replace

from epiplan.inputs.reading import Reading
from epiplan.model.note import Note, caution
from epiplan.report.sections.uncertainty import findings, uncertainty_page, what_is_drawn
from epiplan.studies.uncertainty.study import try_in_draws
from epiplan.workflow.given_plan import limit_notes
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Engine, Options

_ASSUMED = {"transmission": (0.9, 1.1)}


def run_uncertainty(engine: Engine, options: Options) -> Result:
    """Test the scenario's plan, or the user's, in draws that played no part in making it."""
    section, readings = engine.settings.drawn(), list(engine.readings)
    uncertainty = section.build()
    with options.runner() as runner:
        subject = engine.subject(uncertainty, options)
        notes = list(subject.notes)
        if options.plan_file is not None:
            readings.append(Reading("plan", (options.plan_file, *subject.files)))
        if asked := options.plan_file and subject.question:
            notes += limit_notes(asked.levers, [asked.costs.transmission(subject.activity)])
        if not (subject.has_flows or uncertainty.intervals or subject.disease.name == "covid-2020"):
            uncertainty = replace(uncertainty, intervals=_ASSUMED)
            text = "No interval was given, so transmission is assumed to be known to within 10%."
            notes.append(caution("interval-assumed", f"{text} Give yours in [uncertainty]."))
        found = try_in_draws(subject, uncertainty, runner)
    drawn = Note("what-is-drawn", what_is_drawn(subject.disease, uncertainty))
    stability = {} if subject.question is None else {"stability.csv": found.stability()}
    return Result(
        "uncertainty",
        found.summary(),
        [*findings(found), drawn],
        {"draws.csv": found.to_frame(), **stability},
        engine.settings.model_copy(update={"uncertainty": section}),
        readings,
        notes,
        lambda every: uncertainty_page(found, [drawn, *every]),
    )
