"""Branch and bound on the Lagrangian relaxation, for regions with too many fleets to list."""

import heapq
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from infraplan.models.renewal.histories import possible, without
from infraplan.models.renewal.improve import Improver
from infraplan.models.renewal.knapsack import Knapsack
from infraplan.models.renewal.relaxation import Dual, Summit
from infraplan.models.renewal.search import Search

Bans = tuple[tuple[int, int, int], ...]
NODE_STEPS = 80
RETRIES = 3
MAX_STORED = 50_000_000
"""The most numbers that the open nodes may hold."""


@dataclass(order=True, frozen=True)
class Node:
    bound: float
    number: int
    bans: Bans = field(compare=False)
    summit: Summit = field(compare=False)
    retries: int = 0


class Tree:
    def __init__(self, search: Search) -> None:
        knapsack = Knapsack(search.region)
        self._search, self._improver = search, Improver(search)
        self._dual = Dual(search, knapsack if knapsack.sharp else None)

    def root(self) -> Summit:
        """Find a good plan and a bound on all plans. Each helps to find the other, so they take turns."""
        search, patience = self._search, len(self._search.region.plants)
        rough = Dual(search, None)
        summit = self._bound(rough, 200)
        self._improver.follow(search.spells, summit, patience)
        self._improver.polish(summit, patience)
        search.note("first plan")
        if not search.proven and not search.out_of_time():
            sharper = self._bound(self._dual, 500)
            summit = max(summit, sharper, key=lambda found: found.relaxation.bound)
            search.note("root")
            self._improver.polish(summit, 2 * patience)
            search.note("better plan")
        return summit

    def _bound(self, dual: Dual, steps: int) -> Summit:
        summit = dual.climb(self._search.spells, dual.start(), steps, stride=0.1)
        self._search.bound = max(self._search.bound, summit.relaxation.bound)
        return summit

    def branch(self, root: Summit) -> None:
        """Split the node of lowest bound, until the plan is proven or that node can be neither split nor raised."""
        search, numbers, patience = self._search, count(1), len(self._search.region.plants)
        nodes = [Node(root.relaxation.bound, 0, (), root)]
        for split in range(MAX_STORED // (4 * len(root.point))):
            if search.proven or search.out_of_time():
                break
            node = heapq.heappop(nodes)
            if split < 2 or split % 10 == 0:
                self._improver.follow(without(search.spells, node.bans), node.summit, patience)
                search.note(f"{split} splits")
            halves = self._halves(node)
            if not halves:
                # The relaxation has settled on one plan, so only the climb is unfinished.
                search.offer(node.summit.usage.argmax(axis=1))
                if node.retries == RETRIES:
                    break
            steps, stride, retries = (NODE_STEPS, 0.007, 0) if halves else (4 * NODE_STEPS, 0.3, node.retries + 1)
            for bans in halves or [node.bans]:
                summit = self._dual.climb(without(search.spells, bans), node.summit.point, steps, stride)
                bound = max(summit.relaxation.bound, node.bound)
                heapq.heappush(nodes, Node(bound, next(numbers), bans, summit, retries))
            search.bound = max(search.bound, min(nodes[0].bound, search.cost))
        search.note("branching on the relaxation")

    def _halves(self, node: Node) -> list[Bans]:
        """Split on the plant and size with the most capacity in doubt, in the middle of its doubtful years."""
        region, usage = self._search.region, node.summit.usage
        allowed = possible(without(self._search.spells, node.bans))
        open_choice = allowed & (allowed.sum(axis=1, keepdims=True) > 1)
        doubt_t = np.minimum(usage, 1 - usage) * open_choice * region.capacity_t[:, :, None] * region.discount
        if not doubt_t.max() > 0:
            return []
        j, s = map(int, np.unravel_index(doubt_t.sum(axis=2).argmax(), doubt_t.shape[:2]))
        rising_t = doubt_t[j, s].cumsum()
        t = int(np.searchsorted(rising_t, rising_t[-1] / 2))
        others = [(j, other, t) for other in range(usage.shape[1]) if other != s]
        return [(*node.bans, (j, s, t)), (*node.bans, *others)]
