"""Until which year the forecast's plan can be fixed: the regret of keeping to it through each year, in each future."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from infraplan.models.renewal.robust.inputs import Commitment
from infraplan.models.renewal.robust.pricing import Future, Priced, Pricer, finite, mismatch, summary
from infraplan.solver import SolverSettings

COLUMNS = ["member", "until_year", "status", "cost", "own_cost", "regret"]


def run(
    forecast: Future, futures: Mapping[int, Future], settings: Commitment, solver: SolverSettings
) -> dict[str, pd.DataFrame]:
    if note := mismatch(forecast, futures):
        return {"summary": summary(note)}
    pricer = Pricer(solver)
    plan = pricer.best(forecast)
    if not plan.outcome.has_plan:
        return {"summary": summary("The scenario itself has no plan.")}
    rows = [(number, *row) for number, future in futures.items() for row in _regrets(pricer, plan, future)]
    regret = pd.DataFrame(rows, columns=COLUMNS)
    broken = regret["until_year"][~(regret["regret"] <= settings.tolerance * regret["own_cost"].abs())]
    holds_until = broken.min() - 1 if len(broken) else forecast.parameters.last_year
    figures = {"futures": len(futures), "tolerance": settings.tolerance, "holds_until_year": holds_until}
    return {"summary": summary("", **figures, proven=pricer.proven), "regret": regret}


def _regrets(pricer: Pricer, plan: Priced, future: Future) -> Iterator[tuple[Any, ...]]:
    """Solve again only in the years in which the best continuation parts from the forecast's plan."""
    best = pricer.best(future)
    own_cost, steps = best.cost, []
    for year in future.parameters.years:
        if best.outcome.has_plan and not best.follows(plan.until(year)):
            best = pricer.best(future, plan.until(year))
        steps.append((year, best))
        # Within the gap, a plan with more fixed may come out cheaper than the first.
        own_cost = min(own_cost, best.cost)
    for year, best in steps:
        yield year, best.outcome.status, finite(best.cost), finite(own_cost), finite(best.cost - own_cost)
