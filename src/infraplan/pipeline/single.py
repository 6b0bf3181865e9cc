"""One scenario in one process, with no workspace."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from infraplan.errors import InputError, Issue
from infraplan.pipeline.scip_options import solver_issues
from infraplan.pipeline.tasks import result_task, single_report_task
from infraplan.provenance.execute import execute, spare_inputs
from infraplan.provenance.task import in_order
from infraplan.seam import Result
from infraplan.solver import Solver
from infraplan.steps import ingest
from infraplan.steps.check import check
from infraplan.steps.derive import derive
from infraplan.steps.price import price_plan
from infraplan.steps.solve import solve
from infraplan.storage import load_result
from infraplan.study import Study


def solve_scenario(
    study: Study, name: str, overrides: Mapping[str, Any], plan: Path | None = None, out: Path | None = None
) -> Result[Any]:
    if study.draft(name, overrides).issues:
        raise InputError(ingest.problems(study, name, overrides))
    scenario = study.scenario(name, overrides)
    if issues := list(solver_issues(scenario)):
        raise InputError(issues)
    # Input is read in memory first even when the result is stored, so that bad input leaves `out` untouched.
    problem = derive(scenario.model, ingest.ingest(scenario))
    if plan:
        ingest.ingest_plan(scenario, plan)
    if out is None:
        best = check(scenario.model, name, problem, solve(scenario.model, problem, Solver(scenario.solver)))
        return price_plan(scenario, problem, plan, best.summary, Solver(scenario.solver)) if plan else best
    if out.exists() and not out.is_dir():
        raise InputError(Issue(str(out), "", "This is a file.", "Name a folder for the result."))
    result = result_task(study, scenario, out, overrides, plan)
    spare_inputs(result, [f"{scenario.model.spec.plan.name}.csv"])
    for task in in_order([single_report_task(study, result)]):
        execute(task, force=True)
    return load_result(out)
