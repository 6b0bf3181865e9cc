"""What the command line does, for notebooks and programs. Each function imports only what it needs."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from infraplan.errors import InputError, Issue

if TYPE_CHECKING:
    from infraplan.outcome import Summary
    from infraplan.seam import Result
    from infraplan.trace.verify import Finding

PathLike = str | os.PathLike[str]


def solve(
    study: PathLike,
    scenario: str = "base",
    *,
    overrides: Mapping[str, Any] | None = None,
    plan: PathLike | None = None,
    out: PathLike | None = None,
) -> Result[Any]:
    """Solve and check one scenario of a study file in this process.

    `overrides` change keys, as in {"parameters.discount_rate": 0.03}. With `plan`, the user's own plan is priced and
    `summary.best` holds the solver's. With `out`, the result, its manifests and its report are stored there.
    Bad input raises InputError. A problem without a plan does not: see `summary.status` and `summary.explanation`.
    """
    from infraplan.pipeline.single import solve_scenario
    from infraplan.study import load_study

    plain = {key: value.tolist() if hasattr(value, "tolist") else value for key, value in (overrides or {}).items()}
    own, folder = (None if path is None else Path(path) for path in (plan, out))
    return solve_scenario(load_study(study), scenario, plain, own, folder)


def replay(study: PathLike, ensemble: str, member: int) -> Result[Any]:
    """Solve one member of an ensemble on its own, to see its whole plan or why it has none."""
    from infraplan.ensemble import replay as alone

    return alone.replay(study, ensemble, member)


def check(study: PathLike) -> list[Issue]:
    """Return every problem in a study file and its tables, without solving."""
    from infraplan.pipeline.preflight import inspect_study
    from infraplan.study import load_study

    try:
        return inspect_study(load_study(study))[0]
    except InputError as error:
        return error.issues


def load(folder: PathLike) -> Result[Any]:
    """Open a stored result, such as results/STUDY/base."""
    from infraplan.storage import load_result

    return load_result(Path(folder))


def init(folder: PathLike, *, model: str | None = None, name: str | None = None) -> list[str]:
    """Make a workspace with the shipped studies, or start a study of `model` in one. Return the new studies' names."""
    from infraplan.pipeline.scaffold import create_workspace

    return create_workspace(Path(folder), model, name)


def run(*studies: str, workspace: PathLike = ".", snakemake_options: Sequence[str] = ()) -> dict[str, Summary]:
    """Bring a workspace's results up to date with Snakemake. Return the summaries by `study/scenario`."""
    from infraplan.pipeline.launch import launch
    from infraplan.pipeline.workspace import find_root

    return launch(find_root(Path(workspace)), studies, snakemake_options)


def verify(path: PathLike = ".", *, resolve: bool = False) -> list[Finding]:
    """Return each edited, missing or stale file among a workspace's results, or in one folder of results.

    With `resolve`, each scenario is also solved again and compared.
    """
    from infraplan.provenance.ledger import Ledger
    from infraplan.trace import verify as chain

    folder, ledger = chain.results_folder(Path(path)), Ledger()
    findings = chain.verify(folder, ledger)
    if resolve:
        from infraplan.trace.resolve import solve_again

        findings += solve_again(folder, ledger)
    return findings


def explain(path: PathLike) -> str:
    """Return the lineage of a stored file or folder."""
    from infraplan.trace import explain as lineage

    return lineage.explain(Path(path))


def diff(a: PathLike, b: PathLike) -> str:
    """Compare two results, each given as a folder, STUDY/SCENARIO, a git revision or REVISION:STUDY/SCENARIO."""
    from infraplan.trace import diff as comparison

    return comparison.diff(os.fspath(a), os.fspath(b))
