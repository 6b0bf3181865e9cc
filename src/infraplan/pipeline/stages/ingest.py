from infraplan.provenance.task import Product, Task
from infraplan.steps.ingest import ingest
from infraplan.storage import inputs_files


def run(task: Task) -> Product:
    inputs = ingest(task.context)
    rows = sum(map(len, inputs.tables.values()))
    files = inputs_files(task.context.model, inputs, task.folder)
    return Product(files, remark=f"{rows:,} rows from {', '.join(inputs.tables) or 'no tables'}")
