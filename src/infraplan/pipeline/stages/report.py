from infraplan.ensemble.present import blocks, members
from infraplan.page import StudyResults
from infraplan.provenance.manifest import Manifest, lineage
from infraplan.provenance.paths import relative
from infraplan.provenance.task import Product, Task, in_order
from infraplan.report import Dossier, study_files
from infraplan.storage import load_result, load_tables


def run(task: Task) -> Product:
    study, order = task.context, task.settings["order"]
    count = len(order["scenarios"])
    scenarios = dict(zip(order["scenarios"], task.upstream[:count], strict=True))
    ensembles = dict(zip(order["ensembles"], task.upstream[count:], strict=True))
    results = StudyResults(
        study.spec.currency,
        {name: load_result(earlier.folder) for name, earlier in scenarios.items()},
        {name: members(earlier.folder) for name, earlier in ensembles.items()},
    )

    def chains(tasks: dict[str, Task]) -> dict[str, dict[str, Manifest]]:
        return {
            name: {relative(path, task.folder): record for path, record in lineage(earlier.manifest).items()}
            for name, earlier in tasks.items()
        }

    robustness = {name: list(blocks(study, name, earlier.folder, results)) for name, earlier in ensembles.items()}
    inputs = {name: load_tables(in_order([earlier])[0].folder) for name, earlier in scenarios.items()}
    dossier = Dossier(study.name, study.spec, results, robustness, chains(scenarios), chains(ensembles), inputs)
    return Product(study_files(dossier))
