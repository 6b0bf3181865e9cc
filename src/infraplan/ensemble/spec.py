"""The `ensembles` block of a study."""

from typing import Any, Literal

from pydantic import Field

from infraplan.schema import Settings


class Range(Settings):
    low: float | None = None
    high: float | None = None
    values: list[bool | int | float | str] | None = None
    label: str | None = None


class EnsembleSpec(Settings):
    description: str = ""
    method: Literal["sweep", "grid", "random", "lhs", "sobol", "morris", "sobol_indices"]
    vary: dict[str, Range] = {}
    scenario: str = "base"
    members: int | None = Field(None, ge=1)
    points: int = Field(3, ge=2)
    seed: int = Field(0, ge=0)
    batch_size: int | None = Field(None, ge=1)
    on_request: bool = False
    solver: dict[str, Any] = {}
