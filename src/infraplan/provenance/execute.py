"""Runs a task and stores its outputs with their manifest."""

import contextlib
import hashlib
import importlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from infraplan.errors import InfraplanError, InputError, Issue
from infraplan.provenance.code import code_hash
from infraplan.provenance.environment import git_state, package_versions
from infraplan.provenance.ledger import Ledger
from infraplan.provenance.manifest import Code, Manifest
from infraplan.provenance.paths import locate, relative
from infraplan.provenance.publish import publish
from infraplan.provenance.task import MANIFEST, Product, Task, in_order
from infraplan.records import json_bytes

UNCHANGED = "unchanged"


def execute(task: Task, force: bool = False, on_start: Callable[[], object] = lambda: None) -> str:
    """Bring one task's outputs up to date, and return a remark on how it went.

    Snakemake must schedule a step before it knows whether the steps before it will change anything. If they did
    not, the stored outputs stand and the work is spared.
    """
    ledger = Ledger()
    if not force and ledger.stands(task):
        return UNCHANGED
    for earlier in task.upstream:
        for path, state in ledger.damage(earlier.manifest).items():
            raise InfraplanError(f"{path} is {state}. Run the study again to restore it.")
    on_start()
    modules = (task.entry, *task.modules)
    inputs, code = ledger.inputs(task), Code(sha256=code_hash(modules), modules=list(modules))
    product: Product = importlib.import_module(task.entry).run(task)
    for name in dict(inputs.items() ^ Ledger().inputs(task).items()):
        raise InfraplanError(f"{locate(task.folder, name)} changed while it was being read. Run the study again.")
    previous = ledger.manifest(task.manifest)
    spare_inputs(task, [*product.files, *(previous.outputs if previous else ())])
    versions = package_versions() | dict(product.versions)
    for earlier in task.upstream:
        versions = (record.versions if (record := ledger.manifest(earlier.manifest)) else {}) | versions
    study = task.request.get("study")
    manifest = Manifest(
        step=task.step,
        label=task.label,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        status=product.status,
        settings=dict(task.settings),
        request=dict(task.request),
        code=code,
        git=git_state(locate(task.folder, study).parent if study else Path()),
        versions=versions,
        upstream=[relative(earlier.manifest, task.folder) for earlier in task.upstream],
        inputs=inputs,
        outputs={name: hashlib.sha256(content).hexdigest() for name, content in product.files.items()},
    )
    try:
        publish(task.manifest, json_bytes(manifest), product.files, previous.outputs if previous else ())
    except OSError as error:
        raise InfraplanError(
            f"Could not write to {task.folder}: {error.strerror}. Free some space or mend the folder's permissions, "
            "and run again. Earlier results are unchanged."
        ) from None
    if previous and task.manifest.name == MANIFEST:
        # Steps inside a result's or an ensemble's folder serve it alone, as the batches of a larger ensemble did.
        for name in set(previous.upstream) - set(manifest.upstream):
            if not Path(name).is_absolute() and ".." not in Path(name).parts:
                _retract(task.folder / name)
    return product.remark


def _retract(manifest: Path) -> None:
    """Remove a stored step. Files that the user added or edited stay."""
    ledger = Ledger()
    if record := ledger.manifest(manifest):
        for path in {manifest.parent / Path(name).name for name in record.outputs} - ledger.damage(manifest).keys():
            path.unlink(missing_ok=True)
        manifest.unlink()
        with contextlib.suppress(OSError):
            manifest.parent.rmdir()


def spare_inputs(task: Task, names: list[str]) -> None:
    """Refuse to write files of these names if one of them is the user's own input."""
    own = {path.resolve() for earlier in in_order([task]) for path in earlier.files}
    for name in names:
        if (task.folder / name).resolve() in own:
            message = "It is an input, and the result would replace it."
            raise InputError(Issue(str(task.folder / name), "", message, "Choose another folder for the result."))
