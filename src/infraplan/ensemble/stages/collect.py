from infraplan.ensemble.stages.sources import load_batches
from infraplan.ensemble.table import MEMBERS, table_bytes
from infraplan.provenance.task import Product, Task


def run(task: Task) -> Product:
    table = load_batches(task)
    return Product({MEMBERS: table_bytes(table)}, remark=f"{len(table):,} members")
