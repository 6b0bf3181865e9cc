"""The search for a fleet that may combine designs: drop dominated designs, bound, search, and hand over to SCIP."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from infraplan.models.bunkering.beam import Beam
from infraplan.models.bunkering.costing import Array, Case, Purchases, in_service, present_cost
from infraplan.models.bunkering.relaxation import Relaxation, relax
from infraplan.models.bunkering.uniform import NOISE, price_designs, tanks_for
from infraplan.outcome import relative_gap
from infraplan.solver import Solver

BEAM_WIDTHS = (200, 2_000, 20_000)
BEAM_ENTRIES = 50_000_000
"""Width × designs × years, which limits the beam's memory."""
BEAM_ASSETS = 500
"""The beam buys one shuttle at a time. In a larger fleet one shuttle hardly counts, and the LP bound is close."""


@dataclass(frozen=True)
class Best:
    """The cheapest plan so far, and the bound on all plans."""

    plan: Purchases
    cost: float
    bound: float

    def is_proven(self, solver: Solver) -> bool:
        return self.bound >= self.cost or relative_gap(self.cost, self.bound) <= solver.settings.gap + NOISE

    def improved(self, case: Case, shuttles: Array | None, bound: float | None) -> "Best":
        """Take the plan if it is cheaper and holds without a solver's tolerance, and the bound if it is higher."""
        best = replace(self, bound=max(self.bound, bound or 0))
        if shuttles is None:
            return best
        plan = Purchases(shuttles, tanks_for(case, shuttles))
        cost = present_cost(case, plan)
        capacity = case.calls_per_shuttle @ in_service(shuttles, case.shuttle_life)
        if cost < self.cost * (1 - 1e-12) and (capacity >= case.calls * (1 - NOISE)).all():
            return Best(plan, cost, best.bound)
        return best


def undominated(case: Case) -> NDArray[np.bool_]:
    """Mark the designs that cannot be replaced, at no loss in any respect, by one or more shuttles of another."""
    capacity = np.minimum(case.calls_per_shuttle, case.calls.max())
    kept = np.ones(len(capacity), dtype=bool)
    for design in range(len(kept)):
        copies = np.ceil(capacity[design] / capacity)
        rivals = (
            kept
            # A pump's energy a call is the same at every flow, but for rounding.
            & (case.cost_per_call <= case.cost_per_call[design] * (1 + 1e-12))
            & (copies * case.tanks_per_shuttle <= case.tanks_per_shuttle[design])
            & (copies[:, None] * case.shuttle_cost <= case.shuttle_cost[design]).all(axis=1)
        )
        kept[design] = rivals.sum() == 1
    return kept


def best_mix(case: Case, uniform: Best, solver: Solver) -> Best:
    """Return a plan no dearer than the best uniform fleet."""
    kept = undominated(case)
    few = case.only(kept)
    solver.note(f"{len(kept) - kept.sum()} of {len(kept)} designs are dominated")
    fleets = price_designs(few)
    design = int(np.argmin(fleets.cost))
    best = Best(fleets.plan(design), fleets.cost[design], few.cost_per_call.min() * (few.calls @ few.discount))

    relaxation = None
    if best.plan.shuttles.sum() + best.plan.tanks.sum() <= BEAM_ASSETS:
        relaxation = relax(few, best.cost, few.cost_per_call[design], solver)
        solver.note(f"uniform fleet: {best.cost}, bound by dynamic programming: {relaxation.bound}")
        best = _search_beams(few, relaxation, best.improved(few, None, relaxation.bound), solver)
    best = solve_milp(few, best, solver, relaxation)
    if best.cost >= uniform.cost:
        return replace(uniform, bound=best.bound)
    shuttles = np.zeros_like(case.shuttle_cost)
    shuttles[kept] = best.plan.shuttles
    return replace(best, plan=Purchases(shuttles, best.plan.tanks))


def _search_beams(case: Case, relaxation: Relaxation, best: Best, solver: Solver) -> Best:
    for width in BEAM_WIDTHS:
        if width * case.shuttle_cost.size > BEAM_ENTRIES:
            break
        best = best.improved(case, *Beam(case, relaxation, best.cost, width).search(solver))
        solver.note(f"beam of {width}: cost {best.cost}, bound {best.bound}")
        if best.is_proven(solver):
            break
    return best


def solve_milp(case: Case, best: Best, solver: Solver, relaxation: Relaxation | None = None) -> Best:
    """Let SCIP improve a plan or its bound. It stops at the root node if the plan is proven already."""
    if not solver.remaining_s or not best.cost:
        return best
    from infraplan.models.bunkering import formulation

    money_unit = best.cost / 1000
    model = formulation.build(case, money_unit)
    formulation.tighten(model, case, relaxation, money_unit)
    formulation.set_plan(model, case, best.plan)
    if best.is_proven(solver):
        root_only = {"limits/totalnodes": 1, "branching/mostinf/priority": 10**6}
        outcome = solver.solve(model, warm_start=True, presolve="off", cuts="off", heuristics="off", options=root_only)
    else:
        # SCIP knows nothing of the beam's bound, so it is told which cost would meet the gap against that bound.
        enough = best.bound / (1 - solver.settings.gap) / money_unit
        outcome = solver.solve(model, warm_start=True, options={"limits/primal": enough})
    shuttles = formulation.shuttles_bought(model) if outcome.has_plan else None
    return best.improved(case, shuttles, (outcome.bound or 0) * money_unit)
