"""One entry under `tables` in a study: which file holds a table and how to read it."""

from dataclasses import dataclass
from pathlib import Path

from infraplan.schema import Settings


class TableSource(Settings):
    file: str | None = None
    """Relative to the study's `data` folder. The default is `<table name>.csv`."""


@dataclass(frozen=True)
class TableFile:
    """A table's source, with its file found."""

    path: Path
    source: TableSource
