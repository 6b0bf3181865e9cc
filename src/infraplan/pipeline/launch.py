"""Starts Snakemake on a workspace and tells the user how it goes."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from infraplan.errors import InfraplanError, InputError, Issue
from infraplan.outcome import Summary
from infraplan.pipeline.job import DONE, FAILED, STARTED
from infraplan.pipeline.workspace import Workspace
from infraplan.provenance.ledger import Ledger
from infraplan.provenance.task import Task, in_order
from infraplan.records import read_record
from infraplan.study import Study

SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "-e", "--executor")


def launch(root: Path, requests: Sequence[str], options: Sequence[str]) -> dict[str, Summary]:
    """Run the requested studies. Return the summaries by `study/scenario`, or none if the options ran only a part."""
    workspace = Workspace(root)
    wanted = workspace.select(requests)
    try:
        index = workspace.index(wanted)
    except InputError as error:
        # The tables may have problems too, and the user should hear of all at once.
        raise InputError([*error.issues, *_problems((workspace.study(name), None) for name in wanted)]) from None
    reports = [report for report in index.upstream if report.label in wanted]
    stale = [report for report in reports if not workspace.ledger.is_current(report)]
    if stale and (issues := _problems((report.context, _parts(report)) for report in stale)):
        raise InputError(issues)

    command = [sys.executable, "-m", "snakemake", "--config", f"run={json.dumps(list(requests), ensure_ascii=False)}"]
    command += ["--snakefile", "Snakefile"]
    if not any(option.startswith(SETS_CORES) for option in options):
        command += ["--cores", "all"]
    # Jobs run side by side, so threads within one would only compete.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONIOENCODING": "utf-8"}
    if options:
        if subprocess.run([*command, *options], cwd=root, env=environment, check=False).returncode:
            raise InfraplanError("Snakemake did not finish; its messages are above.")
        if not Ledger().is_current(index):
            return {}
    else:
        due = sum(not workspace.ledger.is_current(task) for task in in_order([index]))
        _follow(command, root, environment, due)
        if due and not Ledger().is_current(Workspace(root).index(wanted)):
            raise InfraplanError("An input changed during the run, so some results are stale. Run again.")
    results = [task for report in reports for task in report.upstream if task.step == "check"]
    return {task.label: read_record(Summary, task.folder / "summary.json") for task in results}


def _parts(report: Task) -> list[str]:
    return [*report.settings["order"]["scenarios"], *report.settings["order"]["ensembles"]]


def _problems(studies: Iterable[tuple[Study, list[str] | None]]) -> list[Issue]:
    # Imported late: a run with nothing to do need not load pandas.
    from infraplan.pipeline.preflight import inspect_study

    return [issue for study, parts in studies for issue in inspect_study(study, parts)[0]]


def _follow(command: list[str], root: Path, environment: dict[str, str], due: int) -> None:
    """Run Snakemake, showing the jobs' own lines. Its messages are shown only if no job explains a failure."""
    done, failed = 0, 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with (
        subprocess.Popen(command, cwd=root, env=environment, encoding="utf-8", errors="replace", **pipes) as process,  # type: ignore[call-overload]
        ThreadPoolExecutor(1) as pool,
    ):
        messages = pool.submit(process.stderr.read)
        for line in process.stdout:
            if line.startswith(DONE):
                done += 1
                line = f"[{done:>{len(str(due))}}/{max(due, done)}] {line.removeprefix(DONE)}"
            elif line.startswith(STARTED):
                line = f"{'…':>{2 * len(str(due)) + 3}} {line.removeprefix(STARTED)}"
            failed += line.startswith(FAILED)
            print(line, end="", flush=True)
    if process.returncode and failed:
        raise InfraplanError(f"{failed} step(s) failed, as shown above. Their earlier results are kept, but are stale.")
    if process.returncode:
        raise InfraplanError(f"Snakemake did not finish: {_cause(messages.result())}")
    if not done:
        print("Nothing to do: all results are current.")


def _cause(messages: str) -> str:
    if "No space left on device" in messages:
        return "the disk is full. Free some space and run again."
    return "\n" + "\n".join(messages.strip().splitlines()[-25:])
