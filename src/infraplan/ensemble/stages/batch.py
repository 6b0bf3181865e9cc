from collections import Counter

import pyarrow as pa

from infraplan.ensemble.draw import draw
from infraplan.ensemble.stages.sources import load_members
from infraplan.ensemble.table import MEMBERS, PLANS, from_rows, joined, plans_table, read_table, table_bytes
from infraplan.ensemble.worker import solve_members
from infraplan.provenance.code import code_hash
from infraplan.provenance.ledger import Ledger, differences
from infraplan.provenance.task import Product, Task
from infraplan.solver.library import scip_version

LOG = "solver.log"


def run(task: Task) -> Product:
    members, schema = load_members(task), task.context.model.spec.plan
    kept, kept_plans, lines = from_rows([]), plans_table(schema, {}), []
    if _only_grew(task):
        kept, kept_plans = read_table(task.folder / MEMBERS), read_table(task.folder / PLANS)
        lines.append((task.folder / LOG).read_text(encoding="utf-8"))
    numbers = range(task.settings["first_member"] + len(kept), task.settings["last_member"] + 1)
    work = list(zip(numbers, draw(members.design, numbers), strict=True))
    rows, plans = [], {}
    for (number, changes), fate in zip(work, solve_members(members, work), strict=True):
        rows.append({"member": number, **members.values(changes), **fate.row})
        plans[number] = fate.plan
        lines.append(f"member {number}: {fate.row['status']}{fate.detail}\n")
    table = joined([kept, from_rows(rows)])
    files = {
        MEMBERS: table_bytes(table),
        PLANS: table_bytes(pa.concat_tables([kept_plans, plans_table(schema, plans)])),
        LOG: "".join(lines).encode(),
    }
    remark = ", ".join(f"{count:,} {status}" for status, count in Counter(table["status"].to_pylist()).items())
    remark += f" ({len(kept):,} kept from before)" if len(kept) else ""
    return Product(files, remark=remark, versions={"scip": scip_version()})


def _only_grew(task: Task) -> bool:
    """Tell whether the batch has gained members since it was stored, and nothing else has changed."""
    ledger = Ledger()
    before = ledger.manifest(task.manifest)
    return (
        before is not None
        and differences(before.settings, dict(task.settings)).keys() == {"last_member"}
        and before.settings["last_member"] < task.settings["last_member"]
        and before.inputs == ledger.inputs(task)
        and before.code.sha256 == code_hash((task.entry, *task.modules))
        and not ledger.damage(task.manifest)
    )
