"""What every benchmark shares. A benchmark is a module `bench_<name>.py` whose `measure()` yields Figures."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parents[1]
T = TypeVar("T")


@dataclass(frozen=True)
class Figure:
    """One row of docs/benchmarks.md."""

    case: str
    measured: str
    baseline: str
    """The baseline's figure from the same run, and the ratio."""
    target: str
    met: bool | None
    """None where the row only informs."""


@dataclass(frozen=True)
class Measured(Generic[T]):
    value: T
    seconds: float
    peak_mb: float


def isolated(function: Callable[..., T], *arguments: Any) -> Measured[T]:
    """Call a module-level function on one thread of a new process. Its module's imports are not timed."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments).result()


def _measure(function: Callable[..., T], arguments: tuple[Any, ...]) -> Measured[T]:
    with threadpool_limits(1):
        start = time.perf_counter()
        value = function(*arguments)
        seconds = time.perf_counter() - start
    return Measured(value, seconds, _peak_mb())


def _peak_mb() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux ru_maxrss starts at the parent's size; VmHWM is this process's own.
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024 / 1e6
