"""What an ensemble's job reads from the jobs before it."""

import pyarrow as pa

from infraplan.ensemble.member import Members
from infraplan.ensemble.table import MEMBERS, joined, read_table
from infraplan.provenance.task import Task
from infraplan.storage import load_inputs


def load_members(task: Task) -> Members:
    inputs = [load_inputs(earlier.folder) for earlier in task.upstream if earlier.step == "ingest"]
    return Members(task.context, dict(zip(task.context.scenarios, inputs, strict=True)))


def load_batches(task: Task) -> pa.Table:
    return joined([read_table(earlier.folder / MEMBERS) for earlier in task.upstream if earlier.step == "batch"])
