"""Least-cost plans for waste and energy infrastructure.

The names in `__all__` are the public interface and keep working in every later release. All else is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from infraplan.errors import CheckError, InfraplanError, InputError

if TYPE_CHECKING:
    from infraplan.api import solve

__all__ = ["CheckError", "InfraplanError", "InputError", "solve"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line and the Snakefile start quickly.
    if name in __all__:
        return getattr(importlib.import_module("infraplan.api"), name)
    raise AttributeError(f"module 'infraplan' has no attribute '{name}'")
