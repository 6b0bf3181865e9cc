"""The tasks of one scenario: what each reads, and so what makes it stale."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from infraplan.provenance.paths import relative
from infraplan.provenance.task import MANIFEST, Task
from infraplan.study import Scenario, Study

STAGES = "infraplan.pipeline.stages"


def _task(
    step: str, study: Study, scenario: Scenario, folder: Path, parts: list[str], settings: dict[str, Any], **more: Any
) -> Task:
    return Task(
        step=step,
        label=f"{study.name}/{scenario.name}",
        manifest=folder / MANIFEST,
        entry=f"{STAGES}.{step}",
        modules=tuple(scenario.model.module_name(part) for part in ["inputs", *parts]),
        settings={"model": scenario.model.name, **settings},
        request={"study": relative(study.path, folder), "scenario": scenario.name},
        **more,
    )


def ingest_task(study: Study, scenario: Scenario, result_folder: Path) -> Task:
    folder = result_folder / "ingested"
    tables = {
        name: table.source.model_dump(mode="json", exclude_defaults=True) | {"file": relative(table.path, folder)}
        for name, table in scenario.files.items()
    }
    own = f"scenarios.{scenario.name}."
    origins = {
        key: origin.model_dump()
        for key, origin in study.spec.origins.items()
        if not key.startswith("scenarios.") or f"{key}.".startswith(own)
    }
    settings = {"parameters": scenario.parameters.model_dump(mode="json"), "tables": tables, "origins": origins}
    files = tuple(dict.fromkeys(table.path for table in scenario.files.values()))
    return _task("ingest", study, scenario, folder, ["validate"], settings, files=files, context=scenario)


def result_task(
    study: Study, scenario: Scenario, folder: Path, overrides: Mapping[str, Any] | None = None, plan: Path | None = None
) -> Task:
    """Return the task that stores a checked result in `folder`. With a plan, the solver's own goes to best/."""
    ingest = ingest_task(study, scenario, folder)
    solver = {"solver": scenario.solver.model_dump(mode="json")}
    derive = _task("derive", study, scenario, folder / "derived", ["derive"], {}, upstream=(ingest,))
    solve = _task("solve", study, scenario, folder / "solved", ["solve"], solver, upstream=(derive,))
    settings = {"scenario": scenario.name, "parameters": ingest.settings["parameters"], **solver}
    best = folder / "best" if plan else folder
    task = _task("check", study, scenario, best, ["check"], settings, upstream=(derive, solve))
    if plan:
        more = {"upstream": (derive, task), "files": (plan,), "context": scenario}
        task = _task("price", study, scenario, folder, ["solve", "check"], settings, **more)
    asked = {"overrides": dict(overrides or {}), "plan": relative(plan, folder) if plan else None}
    return replace(task, request={**task.request, **asked})


def report_task(study: Study, folder: Path, results: Mapping[str, Task], ensembles: Mapping[str, Task]) -> Task:
    """Return the task that writes the report and the workbook on these scenarios and ensembles."""
    extras = ["robust.present"] if ensembles else []
    # JSON objects compare without order, and the report follows the order of the study file.
    order = {"scenarios": list(results), "ensembles": list(ensembles), "origins": list(study.spec.origins)}
    shown = study.spec.model_dump(mode="json", exclude={"data", "tables", "solver"}, exclude_defaults=True)
    return Task(
        step="report",
        label=study.name,
        manifest=folder / f"report.{MANIFEST}",
        entry=f"{STAGES}.report",
        modules=tuple(study.model.module_name(part) for part in ["inputs", "charts", *extras]),
        settings={"name": study.name, "study": shown, "order": order},
        upstream=(*results.values(), *ensembles.values()),
        reads_manifests=True,
        request={"study": relative(study.path, folder)},
        context=study,
    )


def single_report_task(study: Study, result: Task) -> Task:
    """Return the report on the one result that `infraplan solve` stores."""
    name = result.request["scenario"]
    results = {"own plan": result, name: result.upstream[1]} if result.step == "price" else {name: result}
    return report_task(study, result.folder, results, {})


def index_task(folder: Path, reports: list[Task]) -> Task:
    return Task(
        step="index",
        label="all studies",
        manifest=folder / f"index.{MANIFEST}",
        entry=f"{STAGES}.index",
        settings={"studies": [report.label for report in reports]},
        upstream=tuple(reports),
    )
