from infraplan.provenance.task import Product, Task
from infraplan.registry import Model
from infraplan.solver import Solver, SolverSettings
from infraplan.solver.library import scip_version
from infraplan.steps.solve import solve
from infraplan.storage import load_problem, solution_files


def run(task: Task) -> Product:
    problem = load_problem(task.upstream[0].folder)
    solver = Solver(SolverSettings(**task.settings["solver"]))
    solution = solve(Model(task.settings["model"]), problem, solver)
    files = solution_files(solution) | {"solver.log": solver.log.encode()}
    status = solution.outcome.status
    return Product(files, status, f"{status} after {solver.elapsed_s:.1f} s", {"scip": scip_version()})
