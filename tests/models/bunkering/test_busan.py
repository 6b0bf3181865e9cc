"""The shipped study against values that were found elsewhere."""

import pandas as pd
import pytest

import infraplan
from infraplan.study import load_study
from tests.models.bunkering.cases import BUSAN, MODEL


def design(result):
    return result.summary.decisions["shuttle_size_m3"], result.summary.decisions["pump_m3_per_h"]


@pytest.mark.parametrize(
    ("scenario", "best", "cost", "shuttles", "tanks"),
    [
        ("base", (2500, 2000), 186_997_383, 11, 2),
        ("ulsan", (5000, 2000), 279_939_546, 15, 0),
        ("yeosu", (10000, 2000), 351_083_009, 12, 0),
    ],
)
def test_uniform_fleets_cost_the_reference_values_to_the_dollar(scenario, best, cost, shuttles, tanks):
    result = infraplan.solve(BUSAN, scenario)
    summary = result.summary
    assert (summary.status, design(result), round(summary.objective)) == ("optimal", best, cost)
    assert (summary.metrics["shuttles_last_year"], summary.metrics["tanks_last_year"]) == (shuttles, tanks)
    assert len(result.tables["design_costs"]) == 90


@pytest.mark.parametrize(
    ("scenario", "size", "cycle_h", "million", "per_t"),
    [
        ("hub_2026", 1000, 13.43, 447.53, 1.90),
        ("ulsan_2026", 5000, 36.00, 906.80, 3.85),
        ("yeosu_2026", 5000, 39.60, 1094.12, 4.64),
    ],
)
def test_the_2026_edition_is_reproduced(scenario, size, cycle_h, million, per_t):
    result = infraplan.solve(BUSAN, scenario)
    metrics = result.summary.metrics
    assert design(result) == (size, 500)
    ours = metrics["cycle_h"], result.summary.objective / 1e6, metrics["cost_per_t"]
    assert ours == pytest.approx((cycle_h, million, per_t), abs=0.005)


def test_the_2026_edition_is_reproduced_for_designs_that_lose():
    costs = infraplan.solve(BUSAN, "hub_2026").tables["design_costs"].set_index("size_m3")["net_present_cost"]
    assert (costs[2500] / 1e6, costs[5000] / 1e6) == pytest.approx((454.38, 519.14), abs=0.005)


@pytest.mark.parametrize(
    ("scenario", "plain_bound", "plain_best"),
    [("hub_mixed", 171.98e6, 174.71e6), ("ulsan_mixed", 273.83e6, 277.67e6), ("yeosu_mixed", 342.37e6, 346.27e6)],
)
def test_mixed_fleets_are_proven_and_lie_within_what_plain_scip_found(scenario, plain_bound, plain_best):
    summary = infraplan.solve(BUSAN, scenario, overrides={"solver.clock": "cpu"}).summary
    assert summary.status == "optimal"
    assert plain_bound < summary.bound
    assert summary.objective < plain_best < summary.metrics["best_uniform_cost"]
    assert load_study(BUSAN).scenario(scenario).on_request


def test_a_proven_mixed_fleet_repeats_exactly():
    first, second = (infraplan.solve(BUSAN, "yeosu_mixed", overrides={"parameters.last_year": 2036}) for _ in range(2))
    assert first.summary == second.summary
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)


def test_every_figure_has_an_origin():
    spec = load_study(BUSAN).spec
    wanted = {f"parameters.{key}" for key in spec.parameters} | {f"scenarios.{name}" for name in spec.scenarios}
    assert wanted | {"tables.shuttles", "tables.pumps"} == spec.origins.keys()


@pytest.mark.parametrize("scenario", ["base", "remote", "mixed"])
def test_the_starter_runs_as_it_is(scenario):
    summary = infraplan.solve(MODEL.folder / "starter" / "study.yaml", scenario).summary
    assert (summary.status, summary.warnings) == ("optimal", [])
