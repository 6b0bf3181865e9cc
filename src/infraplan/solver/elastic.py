"""Explains infeasibility by the least violation of named constraints."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.core import ConcreteModel, ConstraintList, NonNegativeReals, Objective, VarList, quicksum

from infraplan.solver.session import Solver

NOISE = 1e-6


@dataclass(frozen=True)
class Violation:
    constraint: str
    index: Any
    amount: float
    """By how much the constraint is missed, in its own unit."""


def least_violation(model: ConcreteModel, weights: Mapping[str, float], solver: Solver) -> list[Violation]:
    """Let the named constraints bend, at these weights a unit, and return the cheapest bending found in time.

    The model is changed for good. The list is empty if bending these constraints is not enough, or time ran out.
    """
    model.bending = VarList(domain=NonNegativeReals)
    model.bent = ConstraintList()
    slacks = []
    for name in weights:
        for index, constraint in model.component(name).items():
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            slack = model.bending.add()
            if lower is not None:
                model.bent.add(body + slack >= lower)
            if upper is not None:
                model.bent.add(body - slack <= upper)
            slacks.append((name, index, slack))
        model.component(name).deactivate()
    for objective in model.component_objects(Objective):
        objective.deactivate()
    model.total_bending = Objective(expr=quicksum(weights[name] * slack for name, _, slack in slacks))
    if not solver.solve(model).has_plan:
        return []
    return [Violation(name, index, slack.value) for name, index, slack in slacks if slack.value > NOISE]
