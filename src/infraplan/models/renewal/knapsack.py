"""For each year, the cheapest fleet that has enough capacity, by dynamic programming over the capacity."""

import numpy as np

from infraplan.models.renewal.region import SLACK, Floats, Ints, Region

MAX_STEPS = 8_000
MAX_CELLS = 12_000_000
"""Steps × plants × years."""


class Knapsack:
    """Counts capacity in steps. It is rounded up, so no fleet is lost and the least cost is a lower bound."""

    def __init__(self, region: Region) -> None:
        capacity_t, most_t = region.capacity_t, float(region.required_t.max()) or 1.0
        plants, horizon = len(region.plants), len(region.years)
        real_t = capacity_t[capacity_t > 0]
        finest_t = most_t / min(MAX_STEPS, max(MAX_CELLS // (plants * horizon), 1))
        # Capacities tend to be round numbers, so some fraction of the smallest often fits them all.
        steps_t = np.maximum(real_t.min() / np.arange(1, 1_001), finest_t)[:, None]
        rounding_t = (np.ceil(real_t / steps_t - 1e-9) * steps_t - real_t).mean(axis=1)
        best = np.round(rounding_t / real_t.min(), 9).argmin()
        step_t = steps_t[best, 0]
        self.sharp = bool(rounding_t[best] * plants < ROUGH * np.median(real_t))
        """Rounding gives away less than counting in whole plants gains."""
        self._need = np.ceil(region.required_t * (1 - SLACK) / step_t - 1e-6).astype(np.intp)
        self._steps = np.minimum(np.ceil(capacity_t / step_t - 1e-9), self._need.max()).astype(np.intp)
        self._sizes = [len(names) for names in region.size_names]
        self._least = np.full((plants + 1, self._need.max() + 1, horizon), np.inf)
        self._least[0, 0] = 0.0
        """[j, steps, t]: the least cost of so much capacity from the first j plants."""

    def cheapest(self, costs: Floats) -> tuple[Floats, Ints]:
        """Return each year's least sum of `costs[j, s, t]`, and the sizes [j, t] that reach it."""
        least, (plants, _, horizon) = self._least, costs.shape
        # Plants 0 to j can cover no more than they have, and are asked for no less than the rest leave over.
        together = np.cumsum(self._steps.max(axis=1))
        most = np.minimum(together + 1, least.shape[1])
        fewest = np.maximum(self._need.min() - (together[-1] - together), 0)
        for j in range(plants):
            before, after, low, high = least[j], least[j + 1], fewest[j], most[j]
            np.add(before[low:high], costs[j, 0], out=after[low:high])
            for s in range(1, self._sizes[j]):
                step = self._steps[j, s]
                middle = min(max(step, low), high)
                np.minimum(after[low:middle], before[0] + costs[j, s], out=after[low:middle])
                np.minimum(after[middle:high], before[middle - step : high - step] + costs[j, s], out=after[middle:high])
        years, need = np.arange(horizon), self._need
        sizes = np.zeros((plants, horizon), dtype=np.intp)
        for j in range(plants - 1, -1, -1):
            rest = np.maximum(need - self._steps[j, : self._sizes[j], None], 0)
            sizes[j] = (least[j, rest, years] + costs[j, : self._sizes[j]]).argmin(axis=0)
            need = rest[sizes[j], years]
        return least[plants, self._need, years], sizes
ROUGH = 0.5
