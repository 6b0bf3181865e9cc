"""Each fault of the printed model: a case that it gets wrong and we get right."""

import pandas as pd
import pyomo.core as pyo
import pytest

from benchmarks.regional_printed import Printed
from infraplan.models.regional.city import read_city
from infraplan.solver import Solver, SolverSettings
from tests.models.regional.cities import city, one_district, rows, solve

SITE = {"capacity_t_per_day": 0, "max_capacity_t_per_day": 10}


def printed_cost(result, *faults):
    printed = Printed(own := read_city(result.problem), faults)
    printed.minimise(printed.cost)
    cost = Solver(SolverSettings(gap=0)).solve(printed.model).objective
    return None if cost is None else cost * own.money_unit


def assert_costs(result, fault, right, wrong):
    assert result.summary.objective == pytest.approx(right)
    assert printed_cost(result) == pytest.approx(right)
    assert printed_cost(result, fault) == pytest.approx(wrong)


def row_of_three(incinerator_t_per_day):
    """A, B and C in a row. A has the incinerator, which is free to use, and each tonne landfilled costs 100."""
    tables = one_district([0], SITE)
    tables["districts"] = rows("district latitude longitude", *((name, 10, 20) for name in "ABC"))
    tables["adjacency"] = rows("district neighbour", ("A", "B"), ("B", "C"))
    tables["kinds"].loc[0, ["kind", "role"]] = "burner", "incinerator"
    tables["yields"] = rows("kind input_type", ("burner", "mixed"), ("tip", "mixed"), ("tip", "food"))
    tables["facilities"] = rows(
        "facility kind district capacity_t_per_day",
        ("burn", "burner", "A", incinerator_t_per_day),
        ("tip", "tip", "A", None),
    )
    return tables


def mixed(*years):
    lines = [(name, 2000 + n, "mixed", t) for n, year in enumerate(years) for name, t in zip("ABC", year, strict=True)]
    return rows("district year waste_type generated_t_per_day", *lines)


def add(tables, table, **row):
    tables[table] = pd.concat([tables[table], pd.DataFrame([row])], ignore_index=True)


def test_17_districts_at_no_common_incinerator_cannot_share(tmp_path):
    tables = row_of_three(10) | {"waste": mixed([10, 20, 0])}
    add(tables, "waste", district="B", year=2000, waste_type="food", generated_t_per_day=5)
    add(tables, "kinds", kind="composter", role="treatment")
    add(tables, "yields", kind="composter", input_type="food")
    add(tables, "facilities", facility="plant", kind="composter", district="A")
    assert_costs(solve(tmp_path, tables, objective="cost"), "sharing_bound", right=2500, wrong=2000)


def test_7_capacity_in_the_last_year_pays_its_fixed_cost(tmp_path):
    result = solve(tmp_path, one_district([0, 10], SITE, fixed_build_cost=550), objective="cost")
    assert_costs(result, "last_year", right=500, wrong=0)


def test_6_a_site_is_built_once(tmp_path):
    result = solve(tmp_path, one_district([20, 20], SITE, fixed_build_cost=11), objective="cost")
    assert_costs(result, "built_twice", right=11 + 1000 + 1000 / 1.1, wrong=11 + 1000 + 10)


def test_8_only_a_built_site_is_expanded(tmp_path):
    tables = one_district([10, 10], SITE, fixed_build_cost=300, build_cost_per_t_per_day=1)
    assert_costs(solve(tmp_path, tables, objective="cost"), "expansion_years", right=310, wrong=10)


def with_transfer_station(tables):
    add(tables, "kinds", kind="yard", role="transfer")
    add(tables, "yields", kind="yard", input_type="mixed", output_type="mixed", output_share=1)
    return tables


def test_5_waste_does_not_vanish_at_a_transfer_station(tmp_path):
    tables = with_transfer_station(row_of_three(1) | {"waste": mixed([0, 10, 0])})
    add(tables, "facilities", facility="yard", kind="yard", district="B")
    assert_costs(solve(tmp_path, tables, objective="cost"), "transfer_balance", right=1000, wrong=0)


def test_14_a_district_with_small_trucks_can_join_a_region(tmp_path):
    tables = with_transfer_station(row_of_three(20) | {"waste": mixed([10, 10, 0])})
    tables["districts"]["small_truck_share"] = [0, 0.3, 0]
    add(tables, "facilities", facility="yard", kind="yard", district="B", min_intake_t_per_day=3)
    result = solve(tmp_path, tables, objective="cost")
    assert_costs(result, "small_trucks", right=0, wrong=1000)
    assert result.tables["flows"].query("origin == 'B'").set_index("destination")["t_per_day"].to_dict() == {
        "burn": 7,
        "yard": 3,
    }


def test_regions_can_be_made_contiguous(tmp_path):
    tables = row_of_three(20) | {"waste": mixed([10, 15, 10])}
    ours, as_printed = (solve(tmp_path, tables, objective="cost", contiguous_regions=on) for on in (True, False))
    assert (ours.summary.objective, ours.summary.decisions["region of C"]) == (pytest.approx(2500), "alone")
    assert printed_cost(as_printed) == pytest.approx(1500)


def test_regions_can_be_fixed_over_the_years(tmp_path):
    tables = row_of_three(20) | {"waste": mixed([10, 10, 5], [10, 5, 10])}
    ours, as_printed = (solve(tmp_path, tables, objective="cost", fixed_regions=on) for on in (True, False))
    assert ours.summary.objective == pytest.approx(500 + 1000 / 1.1)
    assert [as_printed.summary.objective, printed_cost(as_printed)] == pytest.approx([500 + 500 / 1.1] * 2)


def test_hauls_can_be_limited(tmp_path):
    tables = row_of_three(30) | {"waste": mixed([10, 10, 10])}
    tables["districts"]["latitude"] = [10, 10.05, 10.5]
    free = {"objective": "cost", "collection_cost_per_t_km": 0}
    assert solve(tmp_path, tables, max_haul_km=20, **free).summary.objective == pytest.approx(1000)
    assert printed_cost(solve(tmp_path, tables, **free)) == pytest.approx(0)


def test_a_big_m_on_landfill_hides_the_cost_inside_the_gap(tmp_path):
    """The dearest plan of least landfill passes as optimal under the big M. Our cost has a gap of its own."""
    gap, result = 1e-3, solve(tmp_path, city(0), gap=1e-3, sharing="citywide")
    printed, solver = Printed(own := read_city(result.problem)), Solver(SolverSettings(gap=0))
    big_m = printed.cost + 1e6 / own.money_unit * printed.landfill
    printed.minimise(big_m)
    optimum = solver.solve(printed.model).objective
    cheapest = pyo.value(printed.cost) * own.money_unit
    printed.require(big_m <= optimum * (1 + gap))
    printed.minimise(-printed.cost)
    assert -solver.solve(printed.model).objective * own.money_unit > 1.2 * cheapest
    assert result.summary.objective == pytest.approx(cheapest, rel=gap)
    assert max(result.summary.metrics["landfill_gap"], result.summary.metrics["cost_gap"]) <= gap
