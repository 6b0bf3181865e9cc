import json

from infraplan.provenance.task import Product, Task
from infraplan.records import json_bytes
from infraplan.report import OVERVIEW, index_page


def run(task: Task) -> Product:
    overviews = {report.label: json.loads((report.folder / OVERVIEW).read_bytes()) for report in task.upstream}
    metrics = {name: overview["metrics"] for name, overview in overviews.items()}
    return Product({"index.html": index_page(overviews), "metrics.json": json_bytes(metrics)})
