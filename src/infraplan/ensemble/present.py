"""What the report shows of an ensemble."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from infraplan.ensemble.table import MEMBERS, PLANNED, as_frame, read_table
from infraplan.page import Block, StudyResults, Text, amount
from infraplan.study import Study


def members(folder: Path) -> pd.DataFrame:
    return as_frame(read_table(folder / MEMBERS))


def blocks(study: Study, name: str, folder: Path, results: StudyResults[Any]) -> Iterable[Block]:
    frame = results.ensembles[name]
    found = frame.loc[frame["status"].isin(PLANNED), "objective"]
    lines = [f"{len(found):,} of {len(frame):,} members have a checked plan."]
    if len(found):
        lines.append(f"The {study.model.spec.objective} runs from {amount(found.min())} to {amount(found.max())}.")
    yield Text("In short", lines)
