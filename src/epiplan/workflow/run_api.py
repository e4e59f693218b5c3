"""`epiplan.run`: any command of the command line, from Python."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from epiplan.errors import InputError, suggestion
from epiplan.inputs.document import Document
from epiplan.report.folder import earlier_files, read_summary
from epiplan.workflow.engines import check, load_engine
from epiplan.workflow.files_api import document_of
from epiplan.workflow.result import Result, save
from epiplan.workflow.verbs import Options

_STUDIES = ("frontier", "sweep", "uncertainty")
_WITH_A_RESULT = ("plan", "simulate", "calibrate", *_STUDIES, "impact", "estimate", "compare")
_WITHOUT_A_RESULT = ("check", "verify", "demo", "example", "init", "schema")


def run(
    scenario: str | Path | Sequence[str | Path],
    out: str | Path | None = None,
    command: str = "plan",
    *,
    plan: str | Path | None = None,
    charts: Sequence[str] = (),
    targets: int | Sequence[float] = 15,
    vary: Mapping[str, Sequence[Any]] | None = None,
    shock: str | Path | None = None,
    backtest: bool = False,
    scheduler: Any = None,
    workers: int | None = None,
    wait: float | None = None,
    **sections: Any,
) -> dict[str, Any]:
    r"""Do what the command line does with any kind of scenario, and return the summary.

    Args:
        scenario: The path of a scenario file. For "verify" it is a result folder, for "impact" an
            input-output table, and for "demo" and "example" the name of one. For "compare" it is a
            list of result folders, for "init" the file to write, and for "schema" a kind of model.
        out: The result folder. "check", "verify", "init" and "schema" need none.
        command: Any of the command line's, such as "simulate" or "study frontier". The word
            "study" may be left out. "check" returns the readings, and "verify" what holds.
        plan: A plan file to simulate, to test, or to score beside the best.
        charts: Formats in which to save each chart too: "png" or "svg".
        targets: For "frontier", the targets for R, or about how many.
        vary: For "sweep", the values of each key, such as {"goal.r": [0.8, 0.9]}.
        shock: For "impact", the file of lost demand.
        backtest: For "estimate", whether to score past forecasts too.
        scheduler: A Dask scheduler's address or file, a cluster or a client.
        workers: The number of local processes.
        wait: The seconds for which a cluster may have no worker.
        **sections: As for `load`. For "init", the path of each table.

    Examples:
        >>> import epiplan as ep
        >>> from pathlib import Path
        >>> _ = Path("areas.csv").write_text("id,population,jobs\na,6000,8000\nb,4000,1000")
        >>> _ = Path("flows.csv").write_text("from,to,trips\na,a,9\na,b,1\nb,a,3\nb,b,7")
        >>> files = 'areas.file = "areas.csv"\nflows.file = "flows.csv"\n'
        >>> _ = Path("scenario.toml").write_text(files + "disease.r0 = 2.4")
        >>> round(ep.run("scenario.toml", "results", goal={"r": 0.8})["r_after"], 2)
        0.8
    """
    verb, known = command.removeprefix("study "), (*_WITH_A_RESULT, *_WITHOUT_A_RESULT)
    if verb not in known:
        raise InputError(
            f"command is {command!r}.{suggestion(verb, known)} Give one of {', '.join(known)}."
        )
    _refuse_unused(verb, targets=targets, vary=vary, shock=shock, backtest=backtest)
    if verb == "compare" or not isinstance(scenario, str | PathLike):
        return _compare(verb, scenario, out, charts)
    if verb == "verify":
        from epiplan.workflow.verify import verify

        return {"holds": list(verify(scenario))}
    if verb in ("check", "init", "schema"):
        return _about_scenario(verb, scenario, sections)
    if out is None:
        raise InputError(f"{command} writes a result. Give `out`, its folder.")
    if verb == "example":
        from epiplan.inputs.examples.fetch import HOST, SCENARIO, fetch_example

        fetch_example(str(scenario), Path(out), HOST)
        return {"scenario": str(Path(out, SCENARIO))}
    earlier_files(folder := Path(out), verb in ("plan", "demo"))
    if verb == "demo":
        from epiplan.workflow.demo import run_demo

        run_demo(str(scenario), folder, charts)
    elif verb == "estimate":
        from epiplan.workflow.areas.estimate import run_estimate

        save(run_estimate(document_of(scenario, sections), backtest), folder, charts)
    elif verb == "impact":
        save(_impact(Path(scenario), shock, sections), folder, charts)
    else:
        options = Options(Path(plan).resolve() if plan else None, scheduler, workers, wait=wait)
        save(_result(verb, document_of(scenario, sections), options, targets, vary), folder, charts)
    return read_summary(folder)


def _refuse_unused(verb: str, **given: Any) -> None:
    for name, user in {"vary": "sweep", "shock": "impact", "backtest": "estimate"}.items():
        if given[name] and verb != user:
            raise InputError(f'"{verb}" does not use `{name}`. Remove it, or run "{user}".')
    targets = given["targets"]
    if verb != "frontier" and not (isinstance(targets, int) and targets == 15):
        # The first release took it, so it is not refused.
        warnings.warn(f'"{verb}" does not use `targets`.', stacklevel=3)


def _about_scenario(verb: str, scenario: str | Path, sections: Mapping[str, Any]) -> dict[str, Any]:
    from epiplan.workflow.starting import json_schema, write_scenario

    if verb == "schema":
        return json_schema(str(scenario))
    if verb == "init":
        write_scenario(Path(scenario), sections)
    document = document_of(scenario, {} if verb == "init" else sections)
    return {"readings": [asdict(one) for one in check(document)]}


def _compare(
    verb: str, folders: Any, out: str | Path | None, charts: Sequence[str]
) -> dict[str, Any]:
    from epiplan.workflow.comparison import run_comparison

    if verb != "compare" or out is None or isinstance(folders, str | PathLike):
        raise InputError('"compare", and no other command, takes a list of folders and `out`.')
    save(run_comparison([Path(one) for one in folders], Path(out)), Path(out), charts)
    return read_summary(Path(out))


def _result(
    verb: str,
    document: Document,
    options: Options,
    targets: int | Sequence[float],
    vary: Mapping[str, Sequence[Any]] | None,
) -> Result:
    if verb == "sweep":
        from epiplan.workflow.sweep import run_sweep

        return run_sweep(document, vary or {}, "plan", (), options)
    engine = load_engine(document, to_fit=verb == "calibrate")
    if verb == "frontier":
        from epiplan.workflow.frontier import run_frontier

        return run_frontier(engine, targets)
    if verb == "uncertainty":
        from epiplan.workflow.uncertainty import run_uncertainty

        return run_uncertainty(engine, options)
    verbs = {"plan": engine.plan, "simulate": engine.simulate, "calibrate": engine.calibrate}
    return verbs[verb](options)


def _impact(table: Path, shock: str | Path | None, sections: Mapping[str, Any]) -> Result:
    from epiplan.inputs.economy.settings import EconomySettings
    from epiplan.workflow.impact import run_impact

    if shock is None or sections.keys() - {"economy"}:
        raise InputError("impact takes a table, `shock`, and no section but `economy`.")
    keys = {**sections.get("economy", {}), "table": table}
    return run_impact(Document(keys, Path.cwd(), "economy").parse(EconomySettings), Path(shock))
