from typing import Any

from infraplan.provenance.task import Product, Task
from infraplan.records import json_bytes
from infraplan.registry import Model
from infraplan.seam import Result
from infraplan.steps.check import check
from infraplan.storage import load_problem, load_solution, parquet_files
from infraplan.tables.export import csv_bytes


def run(task: Task) -> Product:
    derived, solved = (earlier.folder for earlier in task.upstream)
    model = Model(task.settings["model"])
    result = check(model, task.settings["scenario"], load_problem(derived), load_solution(solved))
    return result_product(result, (solved / "solver.log").read_bytes())


def result_product(result: Result[Any], log: bytes) -> Product:
    summary = result.summary
    files = parquet_files(result.tables) | {f"{name}.csv": csv_bytes(frame) for name, frame in result.tables.items()}
    files |= {"solver.log": log, "summary.json": json_bytes(summary)}
    return Product(files, summary.status, "passed" if summary.checked else "no plan to check")
