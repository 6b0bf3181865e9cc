from infraplan.provenance.task import Product, Task
from infraplan.registry import Model
from infraplan.steps.derive import derive
from infraplan.storage import load_inputs, problem_files
from infraplan.tables.export import csv_bytes


def run(task: Task) -> Product:
    model = Model(task.settings["model"])
    problem = derive(model, load_inputs(task.upstream[0].folder))
    readable = {f"{name}.csv": csv_bytes(frame) for name, frame in problem.tables.items()}
    return Product(problem_files(model, problem) | readable, remark=f"{len(problem.tables)} tables")
