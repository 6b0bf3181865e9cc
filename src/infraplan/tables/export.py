"""Writes CSV that Excel opens intact and that the reader takes back unchanged."""

import re

import pandas as pd

FORMULA_START = "=+\\-@＝＋－＠"
"""A spreadsheet runs a cell that begins with one of these. An apostrophe in front keeps it text."""

_NEEDS_GUARD = re.compile(f"['\\s]*[{FORMULA_START}]")
_NEEDS_QUOTES = re.compile('[,;"\t\r\n]')


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Return the frame without its index: UTF-8 with a BOM, `\\n` line ends, and floats that read back exactly."""
    header = ",".join(_cell(str(name)) for name in frame.columns)
    columns = [_cells(frame.iloc[:, position]) for position in range(frame.shape[1])]
    # A lone empty cell is quoted, or its row would be a blank line.
    rows = (",".join(row) or '""' for row in zip(*columns, strict=True))
    return "\n".join([header, *rows, ""]).encode("utf-8-sig")


def _cells(column: pd.Series) -> list[str]:
    missing = column.isna().tolist()
    return ["" if absent else _cell(value) for value, absent in zip(column.tolist(), missing, strict=True)]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value) + 0.0)  # Adding zero turns -0.0 into 0.0.
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        text = str(value)
    elif _NEEDS_GUARD.match(value):
        text = "'" + value
    else:
        text = value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
