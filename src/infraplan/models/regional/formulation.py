"""The model in three layers: capacity by year, intake by zone and year, and hauls by period.

Intake settles all that counts but the cost and reach of hauls. So with no period the model is small and still exact
for landfill; with one period of all years it bounds the cost from below; with one period a year it is exact.
Amounts are in t/day, and money is in `City.money_unit`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import pyomo.core as pyo

from infraplan.models.regional.city import City, Openings, Regions, Route, Site
from infraplan.models.regional.regions import Sharing, Zone

Periods = Sequence[Sequence[int]]

RULES = (
    *("build_once", "build_size", "largest_size", "expand_after_building", "capacity_grows", "budget"),
    *("zone_balance", "small_trucks", "sell_only_output", "incinerator_duty", "facility_in_zone"),
    *("facility_capacity", "minimum_intake", "landfill_cap"),
    *("all_waste_leaves", "intake_arrives", "haul_within_region", "haul_to_built_site"),
)


class Formulation:
    """Builds `model`. `sharing` adds its own variables to it. Openings that are not given are left to the solver."""

    def __init__(
        self, city: City, periods: Periods, sharing: Callable[[Any], Sharing], openings: Openings | None = None
    ) -> None:
        self.city, self.given_openings = city, openings
        self.model: Any = pyo.ConcreteModel(name=f"regional, hauls in {len(periods)} periods")
        self.model.amount = pyo.VarList(domain=pyo.NonNegativeReals)
        self.model.is_built = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        for rule in RULES:
            self.model.add_component(rule, pyo.Constraint(pyo.Any))
        self.sharing = sharing(self.model)

        self.is_open: dict[tuple[str, int], Any] = {}
        self.size: dict[tuple[str, int], Any] = {}
        self.expansion: dict[tuple[str, int], Any] = {}
        self.capacity: dict[tuple[str, int], Any] = {}
        self.intake: dict[tuple[str, str, int], list[Any]] = defaultdict(list)
        self.haul: dict[tuple[Route, str, int], Any] = {}
        self.sale: dict[tuple[str, str, int], Any] = {}
        self._spending: dict[int, list[Any]] = defaultdict(list)
        self._costs: list[Any] = []
        self._zones = {year: self.sharing.zones(year) for year in city.years}

        for site in city.sites.values():
            self._add_capacity(site)
        for year in city.years:
            for number, zone in enumerate(self._zones[year]):
                self._add_zone(zone, number, year)
            self._add_limits(year)
        for period in periods:
            self._add_hauls(period)
        self.cost = pyo.quicksum(self._costs) - city.source_income / city.money_unit
        self.landfill = self.intake_of([name for name, site in city.sites.items() if site.role == "landfill"])

    def minimise(self, expression: Any) -> None:
        self.model.del_component("goal")
        self.model.goal = pyo.Objective(expr=expression)

    def cap_landfill(self, cap: Any) -> None:
        self.model.landfill_cap.clear()
        self._require("landfill_cap", 0, self.landfill <= cap)

    def intake_of(self, names: Sequence[str]) -> Any:
        """Return what these facilities take in, in t/day summed over the years."""
        return pyo.quicksum(part for (name, _, _), parts in self.intake.items() if name in names for part in parts)

    def openings(self) -> Openings:
        if self.given_openings is not None:
            return self.given_openings
        built = [key for key, choice in self.model.is_built.items() if choice.value > 0.5]
        return dict(sorted(built, reverse=True))

    def suggest(self, regions: Regions, openings: Openings) -> None:
        """Set the binaries, and nothing else, as a first plan."""
        for variable in self.model.component_data_objects(pyo.Var):
            variable.value = None
        self.sharing.suggest(regions)
        for (name, year), choice in self.model.is_built.items():
            choice.value = int(openings.get(name, math.inf) <= year)

    def _require(self, rule: str, index: Any, relation: Any) -> None:
        """Add a constraint. One that holds no variable is already true or false."""
        if relation is False:
            relation = self.model.amount.add() <= -1
        if relation is not True:
            self.model.component(rule)[index] = relation

    def _yearly(self, year: int) -> float:
        """Return the present value of one unit of money a day through this year."""
        return self.city.discount[year] * self.city.parameters.days_per_year / self.city.money_unit

    def _add_capacity(self, site: Site) -> None:
        name, unit, given = site.name, self.city.money_unit, self.given_openings
        opens = given.get(name, math.inf) if site.is_new and given is not None else site.first_year
        present = self.sharing.present(site.district)
        was_open: Any = 0
        before: Any = site.capacity * present if 0 < site.capacity < math.inf else site.capacity
        growth = site.max_capacity - max(site.capacity, site.min_capacity)
        for year in (year for year in self.city.years if year >= opens):
            key = name, year
            is_open = self.is_open[key] = self.model.is_built[key] if site.is_new and given is None else present
            self.capacity[key] = before
            if site.capacity == site.max_capacity:
                continue
            if site.is_new:
                built = is_open - was_open
                if year in site.largest_build:  # elsewhere the bounds on size imply it
                    self._require("build_once", key, built >= 0)
                size = self.size[key] = self.model.amount.add()
                self._require("build_size", (*key, "min"), size >= site.min_capacity * built)
                self._require(
                    "build_size", (*key, "max"), size <= site.largest_build.get(year, site.max_capacity) * built
                )
                self._spending[year].append((site.fixed_build_cost * built + site.build_cost * size) / unit)
            if growth > 0:
                expansion = self.expansion[key] = self.model.amount.add()
                self._spending[year].append(site.expansion_cost / unit * expansion)
                if site.is_new:
                    self._require("expand_after_building", key, expansion <= growth * was_open)
            capacity = self.capacity[key] = self.model.amount.add()
            self._require(
                "capacity_grows", key, capacity == before + self.size.get(key, 0) + self.expansion.get(key, 0)
            )
            self._require("largest_size", key, capacity <= site.max_capacity * is_open)
            was_open, before = is_open, capacity
        if site.is_new and self.size.get((name, self.city.years[-1])) is not None:
            self._require("build_once", (name, "present"), was_open <= present)

    def _add_zone(self, zone: Zone, number: int, year: int) -> None:
        """Balance each waste type within a group of districts that share their facilities."""
        city = self.city
        collected = sum(sum(city.supply(i, m, year)) for i in zone.members for m in city.waste_types)
        taken: dict[str, dict[str, Any]] = defaultdict(dict)
        made: dict[str, list[Any]] = defaultdict(list)
        for name, site in city.sites.items():
            if (name, year) not in self.is_open or not (site.district is None or site.district in zone.members):
                continue
            for waste_type, shares in site.yields.items():
                intake = taken[waste_type][name] = self.model.amount.add()
                self.intake[name, waste_type, year].append(intake)
                self._costs.append(self._yearly(year) * site.net_cost_per_t * intake)
                for output, share in shares.items():
                    made[output].append(share * intake)
            if site.district is not None and not isinstance(member := zone.members[site.district], int):
                if member is self.sharing.present(site.district) and site.capacity < math.inf:
                    continue
                most = min(site.max_intake, collected * len(site.yields))
                total = pyo.quicksum(taken[waste_type][name] for waste_type in site.yields)
                self._require("facility_in_zone", (name, number, year), total <= most * member)
        for waste_type in city.waste_types:
            key = number, waste_type, year
            supplies = [(city.supply(i, waste_type, year), member) for i, member in zone.members.items()]
            small = pyo.quicksum(supply.small_truck * member for supply, member in supplies if supply.small_truck)
            direct = pyo.quicksum(supply.direct * member for supply, member in supplies if supply.direct)
            output, sold = pyo.quicksum(made[waste_type]), 0
            if made[waste_type] and waste_type in city.market_prices:
                sold = self.model.amount.add()
                self._costs.append(-self._yearly(year) * city.market_prices[waste_type] * sold)
                self._require("sell_only_output", key, sold <= output)
            intakes = taken[waste_type]
            self._require("zone_balance", key, pyo.quicksum(intakes.values()) + sold == small + direct + output)
            transferred = pyo.quicksum(part for name, part in intakes.items() if city.sites[name].role == "transfer")
            bound = zone.incinerator is not None and waste_type in city.combustible
            self._require("small_trucks", (*key, "min"), transferred >= small)
            if not isinstance(transferred, int):
                self._require("small_trucks", (*key, "max"), transferred <= (small if bound else small + direct))
            if bound:
                self._require("incinerator_duty", key, intakes.get(str(zone.incinerator), 0) >= direct)

    def _add_limits(self, year: int) -> None:
        for name, site in self.city.sites.items():
            if (key := (name, year)) not in self.is_open:
                continue
            total = pyo.quicksum(part for waste_type in site.yields for part in self.intake[name, waste_type, year])
            if site.capacity < math.inf:
                self._require("facility_capacity", key, total <= site.usable_share * self.capacity[key])
            if site.min_intake:
                self._require("minimum_intake", key, total >= site.min_intake * self.is_open[key])
        spent = pyo.quicksum(self._spending[year])
        self._costs.append(self.city.discount[year] * spent)
        if year in self.city.budgets:
            self._require("budget", year, spent <= self.city.budgets[year] / self.city.money_unit)

    def _add_hauls(self, period: Sequence[int]) -> None:
        """Route the period's mean flows, with the years weighted as their money is."""
        city, start = self.city, period[0]
        value = sum(self._yearly(year) for year in period)
        weights = {year: self._yearly(year) / value for year in period}
        leaving: dict[tuple[str, str, str], dict[str, Any]] = defaultdict(dict)
        arriving: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for route, cost_per_t in city.route_cost_per_t.items():
            for waste_type, haul in self._add_route(route, weights).items():
                leaving[route.origin_type, route.origin, waste_type][route.destination] = haul
                arriving[route.destination, waste_type].append(haul)
                self._costs.append(value * cost_per_t * city.haul_factors[waste_type] * haul)

        for name, site in city.sites.items():
            mean = {
                m: pyo.quicksum(
                    w * part for year, w in weights.items() for part in self.intake.get((name, m, year), ())
                )
                for m in site.yields
            }
            for waste_type, intake in mean.items():
                self._require("intake_arrives", (name, waste_type, start), sum(arriving[name, waste_type]) == intake)
            for output in site.outputs:
                gone = pyo.quicksum(leaving["facility", name, output].values())
                if output in city.market_prices:
                    gone += self.sale.setdefault((name, output, start), self.model.amount.add())
                made = pyo.quicksum(shares[output] * mean[m] for m, shares in site.yields.items() if output in shares)
                self._require("all_waste_leaves", ("facility", name, output, start), gone == made)
        for district in city.districts:
            for waste_type in city.waste_types:
                self._add_collection(district, waste_type, weights, leaving["district", district, waste_type])

    def _add_route(self, route: Route, weights: dict[int, float]) -> dict[str, Any]:
        """Add a haul for each type that can take this route, and return them."""
        city, end, start = self.city, self.city.sites[route.destination], min(weights)
        source = city.sites[route.origin] if route.origin_type == "facility" else None
        home = source.district if source else route.origin
        allowed = {}
        for year in weights:
            if (end.name, year) in self.is_open and (source is None or (source.name, year) in self.is_open):
                local = home is None or end.district is None or end.district == home
                shared = 1 if local else self.sharing.together(str(home), str(end.district), year)
                if not (isinstance(shared, int) and shared == 0):
                    allowed[year] = shared
        if not allowed:
            return {}
        if source:
            types = [m for m in end.yields if m in source.outputs]
        else:
            types = [m for m in end.yields if any(sum(city.supply(route.origin, m, year)) for year in allowed)]
        hauls = {m: self.haul.setdefault((route, m, start), self.model.amount.add()) for m in types}
        if not hauls:
            return {}
        total = pyo.quicksum(hauls.values())
        chosen = any(not isinstance(shared, int) for shared in allowed.values())
        if chosen or len(allowed) < len(weights):
            most = (weights[year] * self._most(route, types, year, chosen) * allowed[year] for year in allowed)
            self._require("haul_within_region", (*route, start), total <= pyo.quicksum(most))
        if source is None and end.is_new and self.given_openings is None:
            most = (weights[y] * self._most(route, types, y, chosen) * self.is_open[end.name, y] for y in allowed)
            self._require("haul_to_built_site", (*route, start), total <= pyo.quicksum(most))
        return hauls

    def _most(self, route: Route, types: Sequence[str], year: int, in_region: bool) -> float:
        """Return the most that a route can carry in a year."""
        city, end = self.city, self.city.sites[route.destination]
        if route.origin_type == "facility":
            source = city.sites[route.origin]
            share = max(sum(shares.get(m, 0.0) for m in types) for shares in source.yields.values())
            fed = min(source.max_intake, city.collected[year] * len(source.yields))
            return min(end.max_intake, share * fed)
        supplies = {m: city.supply(route.origin, m, year) for m in types}
        bound = city.combustible if in_region and end.role != "incinerator" else ()
        direct = sum(supply.direct for m, supply in supplies.items() if m not in bound)
        small = sum(supply.small_truck for supply in supplies.values()) if end.role == "transfer" else 0.0
        return min(end.max_intake, direct + small)

    def _add_collection(self, district: str, waste_type: str, weights: dict[int, float], hauls: dict[str, Any]) -> None:
        key = district, waste_type, min(weights)
        supplies = {year: self.city.supply(district, waste_type, year) for year in weights}
        small = sum(weights[year] * supply.small_truck for year, supply in supplies.items())
        direct = sum(weights[year] * supply.direct for year, supply in supplies.items())
        present = self.sharing.present(district)
        self._require(
            "all_waste_leaves", ("district", *key), pyo.quicksum(hauls.values()) == (small + direct) * present
        )
        if small:
            transferred = pyo.quicksum(haul for name, haul in hauls.items() if self.city.sites[name].role == "transfer")
            self._require("small_trucks", ("haul", *key), transferred >= small * present)
        if direct and waste_type in self.city.combustible:
            owed: dict[str, Any] = defaultdict(int)
            for year, supply in supplies.items():
                for zone in self._zones[year]:
                    if zone.incinerator is not None and district in zone.members:
                        owed[zone.incinerator] += weights[year] * supply.direct * zone.members[district]
            for name, amount in owed.items():
                self._require("incinerator_duty", (name, *key), hauls.get(name, 0) >= amount)
