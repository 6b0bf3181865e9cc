"""The model as Kim, Kim and Lee print it (equations 1–22), with a switch for each correction.

It is the baseline of the benchmark, and the tests use it to show each fault. One flow variable stands for each arc,
type and year, and regions come from the pairwise binaries YRI, YRZ and YR.
"""

import math
from collections import defaultdict
from collections.abc import Collection
from itertools import combinations
from typing import Any

import pyomo.core as pyo

from infraplan.models.regional.city import City, Site

FAULTS = ("sharing_bound", "last_year", "built_twice", "transfer_balance", "expansion_years", "small_trucks")
"""Corrected unless named in `faults`."""


class Printed:
    """`model` has no objective yet. `cost` is in `City.money_unit`, and `landfill` in t/day summed over the years."""

    def __init__(self, city: City, faults: Collection[str] = ()) -> None:
        self.city, self.faults = city, faults
        self.model: Any = pyo.ConcreteModel(name="printed")
        self.model.amount = pyo.VarList(domain=pyo.NonNegativeReals)
        self.model.binary = pyo.VarList(domain=pyo.Binary)
        self.model.rules = pyo.ConstraintList()
        self.flow: dict[tuple[str, str, str, str, int], Any] = {}
        self.into: dict[tuple[str, str, int], list[Any]] = defaultdict(list)
        self.out_of: dict[tuple[str, str, str, int], list[Any]] = defaultdict(list)
        self.costs: list[Any] = [-city.source_income]
        self.invested: dict[int, list[Any]] = defaultdict(list)
        self.shares: dict[tuple[frozenset[str], int], Any] = {}
        self._add_flows()
        for site in city.sites.values():
            self._add_balance(site)
            self._add_capacity(site)
        for year in city.years:
            self.costs.append(city.discount[year] * sum(self.invested[year]))
            if year in city.budgets:  # (13)
                self.require(sum(self.invested[year]) / city.money_unit <= city.budgets[year] / city.money_unit)
        if city.parameters.sharing == "regional":
            self._add_regions()
        self.cost = pyo.quicksum(self.costs) / city.money_unit
        self.landfill = pyo.quicksum(flow for key, flow in self.flow.items() if city.sites[key[2]].role == "landfill")

    def require(self, relation: Any) -> None:
        if relation is not True:
            self.model.rules.add(self.model.amount.add() <= -1 if relation is False else relation)

    def minimise(self, expression: Any) -> None:
        self.model.del_component("goal")
        self.model.goal = pyo.Objective(expr=expression)

    def _home(self, origin_type: str, origin: str) -> str | None:
        return origin if origin_type == "district" else self.city.sites[origin].district

    def _daily(self, year: int) -> float:
        return self.city.discount[year] * self.city.parameters.days_per_year

    def _add_flows(self) -> None:
        city = self.city
        transferred = defaultdict(list)
        for (origin_type, origin, name), per_t in city.route_cost_per_t.items():
            end = city.sites[name]
            if city.parameters.sharing == "separate" and end.district not in (None, self._home(origin_type, origin)):
                continue
            for year, m in ((year, m) for year in city.years if year >= end.first_year for m in end.yields):
                if sum(city.supply(origin, m, year)) if origin_type == "district" else m in city.sites[origin].outputs:
                    flow = self.flow[origin_type, origin, name, m, year] = self.model.amount.add()
                    self.into[name, m, year].append(flow)
                    self.out_of[origin_type, origin, m, year].append(flow)
                    self.costs.append(self._daily(year) * (per_t * city.haul_factors[m] + end.net_cost_per_t) * flow)
                    if end.role == "transfer":
                        transferred[origin, m, year].append(flow)
        for key, supply in city.supplies.items():
            self.require(sum(self.out_of["district", *key]) == sum(supply))  # (2), (3)
            self.require(sum(transferred[key]) >= supply.small_truck)

    def _add_balance(self, site: Site) -> None:  # (5)
        if site.role == "transfer" and "transfer_balance" in self.faults:
            return
        for year, output in ((year, output) for year in self.city.years for output in site.outputs):
            gone = sum(self.out_of["facility", site.name, output, year])
            if output in self.city.market_prices:
                gone += (sold := self.model.amount.add())
                self.costs.append(-self._daily(year) * self.city.market_prices[output] * sold)
            made = (shares.get(output, 0) * sum(self.into[site.name, m, year]) for m, shares in site.yields.items())
            self.require(gone == sum(made))

    def _add_capacity(self, site: Site) -> None:
        years, new = [year for year in self.city.years if year >= site.first_year], self.model.amount.add
        added: dict[int, Any] = defaultdict(int)
        built = {year: self.model.binary.add() for year in years if site.is_new}
        if site.is_new:
            size = {year: new() for year in years}
            later = {(y, t): new() for y in years for t in years if y < t}
            self.require(sum(size.values()) >= site.min_capacity * sum(built.values()))  # (6)
            for y in years[:-1] if "last_year" in self.faults else years:  # (7)
                self.require(size[y] + sum(later[y, t] for t in years if t > y) <= site.max_capacity * built[y])
            if "built_twice" not in self.faults:
                self.require(sum(built.values()) <= 1)
            for t in years:  # (8)
                # As printed, the sum also runs over later building years, whose terms (7) does not bound.
                expansion = sum(later[y, t] for y in years if y < t) + (
                    new() if "expansion_years" in self.faults else 0
                )
                added[t] = size[t] + expansion
                price = site.fixed_build_cost * built[t] + site.build_cost * size[t] + site.expansion_cost * expansion
                self.invested[t].append(price)
        elif site.max_capacity > site.capacity:
            for t in years:
                added[t] = new()
                self.invested[t].append(site.expansion_cost * added[t])
            self.require(sum(added.values()) <= site.max_capacity - site.capacity)  # (9)
        for t in years:
            intake = sum(sum(self.into[site.name, m, t]) for m in site.yields)
            if site.capacity < math.inf:  # (10), (11)
                self.require(intake <= site.usable_share * (site.capacity + sum(added[y] for y in years if y <= t)))
            if site.min_intake:  # (12)
                self.require(intake >= site.min_intake * (sum(built[y] for y in built if y <= t) if site.is_new else 1))

    def _add_regions(self) -> None:
        city, binary = self.city, self.model.binary.add
        joins = {
            (i, site.name, t): binary()
            for i in city.districts
            for site in city.incinerators
            for t in city.years
            if t >= site.first_year
        }
        for (i, name, t), joined in joins.items():
            site = city.sites[name]
            for m in city.combustible:  # (14). A district on its own may use its own plant as it likes.
                supply, flow = city.supply(i, m, t), self.flow.get(("district", i, name, m, t), 0)
                owed = sum(supply) if "small_trucks" in self.faults else supply.direct
                self.require(flow >= owed * joined if site.district == i else flow == owed * joined)
            if site.district != i:
                self.require(joined <= joins[site.district, name, t])
            if city.parameters.fixed_regions and t > site.first_year:
                self.require(joined == joins[i, name, t - 1])
        for t in city.years:
            names = [site.name for site in city.incinerators if t >= site.first_year]
            for i in city.districts:
                self.require(sum(joins[i, name, t] for name in names) <= 1)
            for i, j in combinations(city.districts, 2):
                both = {name: binary() for name in names}
                for name in names:
                    self.require(both[name] <= (joins[i, name, t] + joins[j, name, t]) / 2)  # (15)
                    self.require(both[name] >= (joins[i, name, t] + joins[j, name, t]) / 2 - 0.5)  # (16)
                shares = self.shares[frozenset((i, j)), t] = binary()
                self.require(shares >= sum(both.values()))  # (17)
                if "sharing_bound" not in self.faults:
                    self.require(shares <= sum(both.values()))
        for (origin_type, origin, name, _, t), flow in self.flow.items():  # (18)
            ends = self._home(origin_type, origin), city.sites[name].district
            if None not in ends and ends[0] != ends[1]:
                self.require(flow <= city.collected[t] * self.shares[frozenset(map(str, ends)), t])
        if city.parameters.contiguous_regions:
            self._add_contiguity(joins)

    def _add_contiguity(self, joins: dict[tuple[str, str, int], Any]) -> None:
        """Not printed. It makes the baseline answer the same question as the study."""
        city = self.city
        for site in city.incinerators:
            years = [year for year in city.years if year >= site.first_year]
            for t in years[:1] if city.parameters.fixed_regions else years:
                token = {(i, j): self.model.amount.add() for i in city.districts for j in city.neighbours[i]}
                for i in (i for i in city.districts if i != site.district):
                    arriving = sum(token[j, i] for j in city.neighbours[i])
                    self.require(arriving - sum(token[i, j] for j in city.neighbours[i]) == joins[i, site.name, t])
                    self.require(arriving <= len(city.districts) * joins[i, site.name, t])
