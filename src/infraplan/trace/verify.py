"""Checks stored results against their manifests, their inputs, their study and the installed code."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from infraplan.errors import InputError, Issue
from infraplan.pipeline.tasks import result_task, single_report_task
from infraplan.pipeline.workspace import RESULTS, Workspace, find_root, is_workspace
from infraplan.provenance.ledger import Ledger
from infraplan.provenance.manifest import Manifest
from infraplan.provenance.paths import locate
from infraplan.provenance.publish import STAGING
from infraplan.provenance.task import MANIFEST, Task, in_order
from infraplan.study import Study, load_study

SHOWN = {"check": "summary.json", "price": "summary.json", "report": "report.html", "index": "index.html"}
"""The file by which a reader knows a step's outputs."""


@dataclass(frozen=True)
class Finding:
    """A file that is `edited`, `missing` or `stale`, or a result that `differs` when solved again."""

    path: Path
    state: str
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.state}: {self.path}" + (f" ({self.reason})" if self.reason else "")


def results_folder(path: Path) -> Path:
    """Return the folder to verify: a result's own, or else the results of the workspace around `path`."""
    if not path.exists():
        raise InputError(Issue(str(path), "", "It does not exist.", "Name a workspace or a folder of results."))
    folder = path if path.is_dir() else path.parent
    if is_workspace(folder):
        return folder / RESULTS
    if folder != Path() or any(folder.glob(f"*{MANIFEST}")):
        return folder
    return find_root() / RESULTS


def stored_manifests(folder: Path) -> list[Path]:
    found = sorted(path for path in folder.rglob(f"*{MANIFEST}") if not path.parent.name.startswith(STAGING))
    return [locate(path.parent, path.name) for path in found]


def verify(folder: Path, ledger: Ledger) -> list[Finding]:
    """Return all that is wrong with the results in `folder` and with what they were made from."""
    paths = stored_manifests(folder)
    if not paths:
        raise InputError(Issue(str(folder), "", "It holds no results.", "Run `infraplan run` or `dvc pull` first."))
    findings: list[Finding] = []
    chain = {locate(task.manifest.absolute(), "."): task for task in _expected(folder, paths, ledger, findings)}
    sound: dict[Path, bool] = {}

    def visit(path: Path) -> bool:
        if path in sound:
            return sound[path]
        sound[path] = False
        own = [Finding(file, state) for file, state in ledger.damage(path).items()]
        if record := ledger.manifest(path):
            task = chain.get(locate(path.absolute(), "."))
            earlier = [locate(path.parent, name) for name in record.upstream]
            earlier += [locate(upstream.folder, upstream.manifest.name) for upstream in task.upstream] if task else []
            unsound = [upstream for upstream in dict.fromkeys(earlier) if not visit(upstream)]
            own += _changed_sources(path, record, ledger)
            reasons = ledger.changes(task) if task else ["no study defines it as it stands"]
            if reasons := reasons or [f"it rests on {_shown(upstream, ledger)}" for upstream in unsound]:
                more = f"; and {len(reasons) - 3} more" if len(reasons) > 3 else ""
                own.append(Finding(_shown(path, ledger), "stale", "; ".join(reasons[:3]) + more))
        findings.extend(own)
        sound[path] = not own
        return sound[path]

    inside = [task.manifest for path, task in chain.items() if path.is_relative_to(locate(folder.absolute(), "."))]
    for path in [*paths, *inside]:
        visit(locate(path.parent, path.name))
    return list(dict.fromkeys(findings))


def _shown(path: Path, ledger: Ledger) -> Path:
    record = ledger.manifest(path)
    return path.parent / SHOWN.get(record.step, "") if record else path


def _changed_sources(path: Path, record: Manifest, ledger: Ledger) -> Iterator[Finding]:
    """Yield the user's own files that are no longer what the step read."""
    for name, digest in record.own_files.items():
        source = locate(path.parent, name)
        if ledger.digest(source) != digest:
            yield Finding(source, "missing" if ledger.digest(source) is None else "edited")


def _expected(folder: Path, paths: list[Path], ledger: Ledger, findings: list[Finding]) -> list[Task]:
    """Return the tasks that the studies define today for these results."""
    tasks: list[Task] = []
    with contextlib.suppress(InputError):
        root = find_root(folder)
        if folder.resolve().is_relative_to((root / RESULTS).resolve()):
            tasks = _workspace_tasks(Workspace(locate(root, "."), ledger), findings)
    known = {task.manifest.resolve() for task in tasks}
    for path in paths:
        record = ledger.manifest(path)
        alone = (path.parent / f"report.{MANIFEST}").exists() or not tasks
        if record and alone and "overrides" in record.request and path.resolve() not in known:
            try:
                study, name, overrides, plan = request_of(path, record)
                result = result_task(study, study.scenario(name, overrides), path.parent, overrides, plan)
            except InputError as error:
                findings += _unreadable(error)
                continue
            report = single_report_task(study, result)
            tasks += in_order([report if report.manifest.exists() else result])
    return tasks


def _workspace_tasks(workspace: Workspace, findings: list[Finding]) -> list[Task]:
    tasks: list[Task] = []
    for name in workspace.study_names:
        if not (workspace.root / RESULTS / name).is_dir():
            continue
        try:
            study = workspace.study(name)
            parts = [*workspace.results(study).values(), *(workspace.ensemble(study, e) for e in study.spec.ensembles)]
            stored = [task for task in in_order(parts) if task.manifest.exists()]
            tasks += [*stored, workspace.report(study, set())]
        except InputError as error:
            findings += _unreadable(error)
    index = workspace.index({})
    return in_order([*tasks, index] if index.manifest.exists() else tasks)


def _unreadable(error: InputError) -> list[Finding]:
    return [
        Finding(Path(issue.file), "edited" if Path(issue.file).exists() else "missing", issue.message)
        for issue in error.issues
    ]


def request_of(path: Path, record: Manifest) -> tuple[Study, str, dict[str, Any], Path | None]:
    """Return what a result was asked for with: its study as it is today, the scenario, the overrides and the plan."""
    request = record.request
    plan = locate(path.parent, request["plan"]) if request["plan"] else None
    return load_study(locate(path.parent, request["study"])), request["scenario"], request["overrides"], plan
