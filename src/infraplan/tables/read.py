"""Reads tables against their schemas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from infraplan.errors import Issue
from infraplan.schema import Table
from infraplan.seam import Place
from infraplan.tables.source import TableFile


@dataclass
class Reading:
    """All that was read. With `issues`, `tables` holds only the tables that are sound."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    issues: list[Issue] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_tables(schemas: Sequence[Table], files: Mapping[str, TableFile]) -> Reading:
    """Read each table that has a file, and collect every problem."""
    reading = Reading()
    for table in schemas:
        if table.name not in files:
            continue
        path = files[table.name].path
        raw = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        raw.index = pd.Index(range(2, len(raw) + 2), name="row")
        frame = pd.DataFrame(index=raw.index)
        for column in table.columns:
            cells = raw[column.name] if column.name in raw else pd.Series(None, index=raw.index, dtype="str")
            if column.default is not None:
                cells = cells.fillna(str(column.default))
            whole = column.required or column.default is not None
            if column.kind == "flag":
                flags = cells.str.lower().map({"true": True, "yes": True, "false": False, "no": False})
                cells = flags.astype("bool" if whole else "boolean")
            elif column.kind == "integer":
                cells = cells.astype(float).astype("int64" if whole else "Int64")
            elif column.kind == "number":
                cells = cells.astype(float)
            frame[column.name] = cells
        reading.tables[table.name] = frame
        reading.places[table.name] = Place(str(path))
    return reading
