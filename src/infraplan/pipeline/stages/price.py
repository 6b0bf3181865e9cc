from infraplan.outcome import Summary
from infraplan.pipeline.stages.check import result_product
from infraplan.provenance.task import Product, Task
from infraplan.records import read_record
from infraplan.solver import Solver
from infraplan.steps.price import price_plan
from infraplan.storage import load_problem


def run(task: Task) -> Product:
    derived, best = (earlier.folder for earlier in task.upstream)
    solver = Solver(task.context.solver)
    rival = read_record(Summary, best / "summary.json")
    result = price_plan(task.context, load_problem(derived), task.files[0], rival, solver)
    return result_product(result, solver.log.encode())
