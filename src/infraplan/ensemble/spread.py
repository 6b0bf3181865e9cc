"""How outcomes and decisions are spread over the members that have a plan."""

import numpy as np
import pandas as pd

from infraplan.ensemble.table import DECISION, METRIC, PLANNED, decision_columns, text

QUANTILES = {"min": 0, "p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95, "max": 1}


def spread(members: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name in ["objective", *(name for name in members.columns if name.startswith(METRIC))]:
        if len(values := members[name].dropna().to_numpy(dtype=float)):
            rows.append((name, len(values), values.mean(), *np.quantile(values, list(QUANTILES.values()))))
    return pd.DataFrame(rows, columns=["measure", "members", "mean", *QUANTILES])


def decision_counts(members: pd.DataFrame) -> pd.DataFrame:
    """Count each value of each decision, the commonest first. An empty value means never, or none."""
    has_plan = members["status"].isin(PLANNED)
    rows = [
        (name.removeprefix(DECISION), text(value), count, count / has_plan.sum())
        for name in decision_columns(members)
        for value, count in members[name][has_plan].value_counts(dropna=False).items()
    ]
    return pd.DataFrame(rows, columns=["decision", "value", "members", "share"])
