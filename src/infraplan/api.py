"""What the command line does, for notebooks and programs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from infraplan.seam import Result
from infraplan.solver import Solver
from infraplan.steps import check, derive, ingest
from infraplan.steps import solve as search
from infraplan.study import BASE, load_study

PathLike = str | os.PathLike[str]


def solve(
    study: PathLike,
    scenario: str = BASE,
    *,
    overrides: Mapping[str, Any] | None = None,
    plan: PathLike | None = None,
) -> Result[Any]:
    """Solve and check one scenario of a study file in this process."""
    case = load_study(study).scenario(scenario, overrides)
    problem = derive.derive(case.model, ingest.ingest(case))
    if plan is not None:
        own = case.model.search.complete(problem, ingest.ingest_plan(case, Path(plan)), Solver(case.solver))
        return check.price(case.model, case.name, problem, own)
    return check.check(case.model, case.name, problem, search.solve(case.model, problem, Solver(case.solver)))
