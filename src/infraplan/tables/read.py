"""Reads tables against their schemas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from infraplan.errors import Issue
from infraplan.schema import Table
from infraplan.seam import Place
from infraplan.tables import rules
from infraplan.tables.cells import Notation, cells_of
from infraplan.tables.faults import Faults
from infraplan.tables.source import TableFile
from infraplan.tables.typed import type_table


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
    typed = {}
    for table in schemas:
        if table.name not in files:
            continue
        path = files[table.name].path
        place = reading.places[table.name] = Place(str(path))
        try:
            raw = pd.read_csv(path, dtype=str, keep_default_na=False).fillna("")
        except (OSError, ValueError) as error:
            reading.issues.append(place.issue(f"The file cannot be read: {error}.", "Check the file."))
            continue
        absent = [column.name for column in table.columns if column.required and column.name not in raw]
        reading.issues += [place.issue(f"There is no column '{name}'.", "Add it.") for name in absent]
        if raw.empty and not table.may_be_empty:
            reading.issues.append(place.issue("The table has no rows.", "Add some."))
        elif not absent:
            cells = {name: cells_of(raw[name].str.strip()) for name in raw}
            typed[table.name] = type_table(table, cells, {}, Notation(), Faults(place, np.arange(2, len(raw) + 2)))
    rules.check_coordinates(list(typed.values()))
    for name, one in typed.items():
        rules.check_key(one)
        rules.check_shares(one)
        rules.check_references(one, typed)
        reading.issues += one.faults.issues
        if not one.faults.issues:
            reading.tables[name] = one.final()
    return reading
