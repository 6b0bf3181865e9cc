"""Small cities for the tests, and a second way to their optima."""

import itertools
import math
import random

import pandas as pd
from scipy.optimize import linprog

import infraplan
from tests.support import write_study

PARAMETERS = {"collection_cost_per_t_km": 1, "bulk_cost_per_t_km": 0.3, "days_per_year": 1, "discount_rate": 0.1}


def rows(columns, *lines):
    return pd.DataFrame(lines, columns=columns.split())


def city(seed, districts=4, years=2):
    """Districts in a row, with two incinerators, a food plant that can grow and a site for another."""
    draw = random.Random(seed)
    names = list("ABCDEFGH"[:districts])
    first, second = draw.sample(names, 2)
    facilities = [
        ("burn 1", "burner", first, draw.randint(25, 70), None, None, 0, None),
        ("burn 2", "burner", second, draw.randint(25, 70), None, None, 0, draw.choice([None, 2000 + years - 1])),
        ("old", "composter", draw.choice(names), draw.randint(4, 12), None, 25, 0, None),
        ("new", "composter", draw.choice(names), 0, 6, 30, 0, None),
        ("tip", "tip", names[0], None, None, None, 0, None),
        *((f"yard {name}", "yard", name, 40, None, None, 1, None) for name in names),
    ]
    return {
        "districts": rows(
            "district latitude longitude small_truck_share",
            *((name, 10 + draw.random() / 20, 20 + n / 20, draw.choice([0.2, 0.4])) for n, name in enumerate(names)),
        ),
        "adjacency": rows("district neighbour", *itertools.pairwise(names)),
        "waste_types": rows(
            "waste_type combustible source_price_per_t market_price_per_t",
            ("mixed", True, 0, None),
            ("food", False, 2, None),
            ("ash", False, 0, None),
            ("compost", False, 0, 5),
        ),
        "waste": rows(
            "district year waste_type generated_t_per_day sold_share",
            *(
                (name, 2000 + year, waste_type, draw.randint(low, high), sold)
                for name in names
                for year in range(years)
                for waste_type, low, high, sold in (("mixed", 12, 30, 0), ("food", 4, 12, 0.25))
            ),
        ),
        "kinds": rows(
            "kind role usable_share operating_cost_per_t income_per_t fixed_build_cost build_cost_per_t_per_day "
            "expansion_cost_per_t_per_day",
            ("yard", "transfer", 1, 2, 0, 0, 0, 0),
            ("composter", "treatment", 0.9, 12, 0, draw.randint(20, 200), 8, 11),
            ("burner", "incinerator", 0.8, draw.randint(15, 40), 6, 0, 0, 0),
            ("tip", "landfill", 1, draw.randint(10, 30), 0, 0, 0, 0),
        ),
        "yields": rows(
            "kind input_type output_type output_share",
            ("yard", "mixed", "mixed", 1),
            ("composter", "food", "compost", 0.3),
            ("composter", "food", "mixed", 0.1),
            ("burner", "mixed", "ash", 0.2),
            *(("tip", name, None, None) for name in ("mixed", "food", "ash")),
        ),
        "facilities": rows(
            "facility kind district capacity_t_per_day min_capacity_t_per_day max_capacity_t_per_day "
            "min_intake_t_per_day first_year",
            *facilities,
        ).astype({"first_year": "Int64"}),
    }


def one_district(waste, facility, **composter):
    """One district with food waste only, one site for a composter, and a dear landfill. Hauls are free."""
    tables = city(0)
    del tables["adjacency"]
    tables["districts"] = rows("district latitude longitude", ("A", 10, 20))
    tables["waste"] = rows(
        "district year waste_type generated_t_per_day", *(("A", 2000 + n, "food", t) for n, t in enumerate(waste))
    )
    tables["yields"] = rows(
        "kind input_type output_type output_share", ("composter", "food", None, None), ("tip", "food", None, None)
    )
    tables["kinds"] = pd.DataFrame(
        [
            {"kind": "composter", "role": "treatment", **composter},
            {"kind": "tip", "role": "landfill", "operating_cost_per_t": 100},
        ]
    )
    tables["facilities"] = pd.DataFrame(
        [
            {"facility": "plant", "kind": "composter", "district": "A", **facility},
            {"facility": "tip", "kind": "tip", "district": "A"},
        ]
    )
    return tables


def study(folder, tables, gap=0, **parameters):
    return write_study(folder, "regional", PARAMETERS | parameters, tables, solver={"gap": gap})


def solve(folder, tables, gap=0, **parameters):
    return infraplan.solve(study(folder, tables, gap, **parameters))


def assignments(problem):
    """Yield every way of assigning districts to incinerators, for all years, as district → incinerator."""
    sites, names = problem.tables["facilities"], list(problem.tables["districts"]["district"])
    hosts = dict(sites.loc[sites["role"] == "incinerator", ["facility", "district"]].to_numpy())
    for choice in itertools.product([None, *hosts], repeat=len(names)):
        joined = {name: plant for name, plant in zip(names, choice, strict=True) if plant}
        places = [[names.index(name) for name in joined if joined[name] == plant] for plant in set(joined.values())]
        in_one_piece = all(max(own) - min(own) < len(own) for own in places)
        hosted = all(joined.get(hosts[plant]) == plant for plant in joined.values())
        if (
            hosted
            and all(len(own) > 1 for own in places)
            and (in_one_piece or not problem.parameters.contiguous_regions)
        ):
            yield joined


def by_enumeration(problem):
    """Return the least (landfill, cost), or (0, cost) under `objective: cost`, over all regions and building years."""
    years = list(problem.tables["years"]["year"])
    found = [_linear(problem, joined, built) for joined in assignments(problem) for built in [*years, math.inf]]
    least = min(landfill for landfill, _ in found)
    return least, min(cost for landfill, cost in found if landfill <= least + 1e-7)


def _linear(problem, joined, built):
    """Solve one linear program of arc flows, for given regions and the year in which the site `new` is built."""
    tables, parameters = problem.tables, problem.parameters
    sites = {row.facility: row for row in tables["facilities"].itertuples()}
    years = {row.year: row for row in tables["years"].itertuples()}
    types = {row.waste_type: row for row in tables["waste_types"].itertuples()}
    yields, supply = list(tables["yields"].itertuples()), list(tables["supply"].itertuples())
    takes = {(row.kind, row.input_type) for row in yields}

    def region(district, year):
        plant = joined.get(district)
        return plant if plant and year >= sites[plant].first_year else None

    costs, equal, below = {}, [], []
    for route, year, waste_type in itertools.product(tables["routes"].itertuples(), years, types):
        end = sites[route.destination]
        home = route.origin if route.origin_type == "district" else sites[route.origin].district
        shared = home == end.district or (region(home, year) and region(home, year) == region(end.district, year))
        if (end.kind, waste_type) in takes and year >= end.first_year and (shared or end.role == "landfill"):
            per_t = route.cost_per_t + end.operating_cost_per_t - end.income_per_t
            costs["flow", route.origin, end.facility, waste_type, year] = years[year].discount_factor * per_t
    flows = list(costs)
    for row in supply:
        own = [key for key in flows if (key[1], key[3], key[4]) == (row.district, row.waste_type, row.year)]
        equal.append((dict.fromkeys(own, 1), row.small_truck_t_per_day + row.direct_t_per_day))
        below.append(({key: -1 for key in own if sites[key[2]].role == "transfer"}, -row.small_truck_t_per_day))
        if types[row.waste_type].combustible and region(row.district, row.year):
            equal.append(({key: 1 for key in own if key[2] == joined[row.district]}, row.direct_t_per_day))
    for name, site in sites.items():
        growing = [
            y for y in years if site.max_capacity_t_per_day > site.capacity_t_per_day and (name != "new" or y >= built)
        ]
        for year in growing:
            price = (
                site.build_cost_per_t_per_day if (name, year) == ("new", built) else site.expansion_cost_per_t_per_day
            )
            costs["add", name, year] = years[year].discount_factor * price
        if growing:
            below.append(
                ({("add", name, y): 1 for y in growing}, site.max_capacity_t_per_day - site.capacity_t_per_day)
            )
        for year in years:
            into = [key for key in flows if (key[2], key[4]) == (name, year)]
            if site.capacity_t_per_day >= 0:
                added = {("add", name, y): -site.usable_share for y in growing if y <= year}
                below.append((dict.fromkeys(into, 1) | added, site.usable_share * site.capacity_t_per_day))
            below.append((dict.fromkeys(into, -1), -site.min_intake_t_per_day))
            for output in types:
                balance = {key: 1 for key in flows if (key[1], key[3], key[4]) == (name, output, year)}
                if types[output].market_price_per_t > 0:
                    costs["sale", name, output, year] = -years[year].discount_factor * types[output].market_price_per_t
                    balance["sale", name, output, year] = 1
                for row in (row for row in yields if (row.kind, row.output_type) == (site.kind, output)):
                    balance |= {key: -row.output_share for key in into if key[3] == row.input_type}
                equal.append((balance, 0))
    fixed = sites["new"].fixed_build_cost
    constant = -sum(
        years[r.year].discount_factor * r.sold_t_per_day * types[r.waste_type].source_price_per_t for r in supply
    )
    if built in years:
        constant += years[built].discount_factor * fixed
        below.append(({("add", "new", built): -1}, -sites["new"].min_capacity_t_per_day))
    for year, row in years.items():
        if row.budget >= 0:
            spent = {
                key: cost / row.discount_factor for key, cost in costs.items() if (key[0], key[-1]) == ("add", year)
            }
            below.append((spent, row.budget - fixed * (year == built)))

    def least(objective):
        matrices = [[[terms.get(key, 0) for key in costs] for terms, _ in part] for part in (below, equal)]
        sides = [[side for _, side in part] for part in (below, equal)]
        answer = linprog([objective.get(key, 0) for key in costs], matrices[0], sides[0], matrices[1], sides[1])
        return answer.fun if answer.success else math.inf

    landfill = 0
    if parameters.objective == "landfill_then_cost":
        tipped = {key: 1 for key in flows if sites[key[2]].role == "landfill"}
        if (landfill := least(tipped)) == math.inf:
            return math.inf, math.inf
        below.append((tipped, landfill + 1e-9))
    return landfill, least(costs) + constant
