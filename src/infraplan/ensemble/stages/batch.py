from collections import Counter

import pyarrow as pa

from infraplan.ensemble.draw import draw
from infraplan.ensemble.stages.sources import load_members
from infraplan.ensemble.table import MEMBERS, from_rows, joined, read_table, table_bytes
from infraplan.ensemble.worker import solve_members
from infraplan.provenance.code import code_hash
from infraplan.provenance.ledger import Ledger, differences
from infraplan.provenance.task import Product, Task
from infraplan.solver.library import scip_version

LOG = "solver.log"


def run(task: Task) -> Product:
    members = load_members(task)
    kept, log = _finished(task)
    numbers = range(task.settings["first_member"] + len(kept), task.settings["last_member"] + 1)
    work = list(zip(numbers, draw(members.design, numbers), strict=True))
    rows, lines = [], [log]
    for (number, changes), fate in zip(work, solve_members(members, work), strict=True):
        rows.append({"member": number, **members.values(changes), **fate.row})
        lines.append(f"member {number}: {fate.row['status']} after {fate.solver_s:.4f} s\n{fate.detail}")
    table = joined([kept, from_rows(rows)])
    counts = Counter(table["status"].to_pylist()) + Counter({"kept from before": len(kept)})
    remark = ", ".join(f"{count:,} {status}" for status, count in counts.items())
    files = {MEMBERS: table_bytes(table), LOG: "".join(lines).encode()}
    return Product(files, remark=remark, versions={"scip": scip_version()})


def _finished(task: Task) -> tuple[pa.Table, str]:
    """Return the members and the log that are stored, if the batch has grown and nothing else has changed."""
    ledger = Ledger()
    before = ledger.manifest(task.manifest)
    if (
        before
        and differences(before.settings, dict(task.settings)).keys() == {"last_member"}
        and before.settings["last_member"] < task.settings["last_member"]
        and before.inputs == ledger.inputs(task)
        and before.code.sha256 == code_hash((task.entry, *task.modules))
        and not ledger.damage(task.manifest)
    ):
        return read_table(task.folder / MEMBERS), (task.folder / LOG).read_text(encoding="utf-8")
    return from_rows([]), ""
