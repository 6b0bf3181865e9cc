"""What a Snakemake job does."""

import contextlib
import sys
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

from infraplan.errors import InfraplanError
from infraplan.pipeline.locks import announce_job
from infraplan.provenance.execute import execute
from infraplan.provenance.task import Task

STARTED, DONE, FAILED = "started: ", "done: ", "failed: "


@dataclass(frozen=True)
class Job:
    task: Task
    force: bool

    def __repr__(self) -> str:
        return f"{self.task.step} {self.task.label}"


def run_job(job: Job, log: Path) -> int:
    """Run the job, say how it went in the log and on standard output, and return its exit code."""
    announce_job()
    start = time.perf_counter()
    code, detail = 0, ""
    try:
        remark = execute(job.task, job.force, lambda: _announce(job))
        line = f"{DONE}{job}: {remark}" if remark else f"{DONE}{job}"
    except InfraplanError as error:
        code, line = error.exit_code, f"{FAILED}{job}: {error}"
    except Exception as error:
        code, line = 1, f"{FAILED}{job}: {error!r}. This is a fault in infraplan; the details are in {log}."
        detail = traceback.format_exc()
    _say(line)
    # On a full disk the line above has already said so.
    with contextlib.suppress(OSError):
        log.write_text(f"{line}\n{detail}{time.perf_counter() - start:.2f} s\n", encoding="utf-8")
    return code


def _announce(job: Job) -> None:
    if job.task.step == "solve":
        _say(f"{STARTED}{job}, for at most {job.task.settings['solver']['time_limit_s']:g} s")


def _say(line: str) -> None:
    # One write, so that the lines of parallel jobs do not mix.
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()
