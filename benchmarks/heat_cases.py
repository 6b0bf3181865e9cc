"""Seeded studies for the waste-heat benchmarks."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from benchmarks.harness import ROOT

HOTEL = ROOT.parent / "shared" / "public" / "hotel"
HOTEL_FILES = {"space heating": "space_heating", "hot water": "domestic_hot_water", "cooling": "cooling"}


def jeju_hourly(folder: Path) -> Path:
    """Write the jeju study with the hourly loads of the US DOE's reference hotel in Atlanta."""
    shutil.copytree(ROOT / "data" / "jeju", folder, dirs_exist_ok=True)
    hourly = (
        pd.DataFrame(
            {
                "profile": profile,
                "hour_of_year": np.arange(1, 8761),
                "value": np.loadtxt(HOTEL / f"atlanta_large_hotel_{name}.dat"),
            }
        )
        for profile, name in HOTEL_FILES.items()
    )
    pd.concat(hourly).to_csv(folder / "profiles.csv", index=False)
    return _study(folder, YAML(typ="safe").load(ROOT / "config" / "studies" / "jeju.yaml")["parameters"])


def district(folder: Path, sources: int, sinks: int, seed: int) -> Path:
    """Write a town of 4 km by 4 km at 288 steps. Any source may feed any sink, and heat runs short in winter.

    Every sink has its own load shapes and on/off boilers. Every third also has both kinds of chiller, and every
    other source can give up power for more heat.
    """
    rng = np.random.default_rng(seed)
    month, hour = np.divmod(np.arange(288), 24)
    profiles, uses, equipment = [], [], []

    def profile(name: str, peak_month: float, season: float, day: float) -> np.ndarray:
        by_month = np.maximum(1 + season * np.cos((month - peak_month) * np.pi / 6), 0)
        level = by_month * (1 + day * np.cos((hour - rng.uniform(7, 19)) * np.pi / 12)) * rng.uniform(0.9, 1.1, 288)
        profiles.append(pd.DataFrame({"profile": name, "month": month + 1, "hour": hour, "value": level}))
        return level / level.mean()

    def places(count: int) -> dict[str, np.ndarray]:
        return {"latitude": rng.uniform(0, 0.036, count), "longitude": rng.uniform(0, 0.036, count)}

    names, demand_mwh = [f"sink {number + 1}" for number in range(sinks)], rng.lognormal(8.2, 0.7, sinks)
    for number, (sink, mean_mw) in enumerate(zip(names, demand_mwh / 8760, strict=True)):
        cooling = 0.2 if number % 3 == 0 else 0.0
        heating = rng.uniform(0.2, 0.7)
        shapes = {
            "heating": (heating, 0, 1.2),
            "hot_water": (1 - heating - cooling, 0, 0.15),
            "cooling": (cooling, 6.5, 2),
        }
        load_mw = {}
        for use, (share, peak_month, season) in shapes.items():
            load_mw[use] = mean_mw * share * profile(f"{sink} {use}", peak_month, season, rng.uniform(0.2, 0.7))
            uses.append((sink, use, share, f"{sink} {use}"))
        peak_mw = sum(load_mw.values()).max()
        equipment.append((sink, "boilers", "boiler", 2, 0.65 * peak_mw, 0.2, None))
        if cooling:
            size_mw = 0.8 * load_mw["cooling"].max()
            equipment.append((sink, "absorption", "absorption_chiller", 1, size_mw, 0.15, 0.7))
            equipment.append((sink, "electric", "electric_chiller", 1, size_mw, 0.1, 4.0))

    plants = [f"source {number + 1}" for number in range(sources)]
    heat_mwh = rng.uniform(0.6, 1.6, sources) * demand_mwh.sum() / sources
    for plant in plants:
        profile(plant, rng.uniform(0, 12), 0.1, 0.1)
    modes = [
        row
        for plant, mwh in list(zip(plants, heat_mwh, strict=True))[::2]
        for row in (
            (plant, "power first", 0.5, 0.0),
            (plant, "heat first", 1.0, 0.5 * mwh / 8.76 * rng.uniform(0.1, 0.25)),
        )
    ]
    unit_columns = ["sink", "name", "kind", "count", "capacity", "min_load", "efficiency"]
    tables = {
        "fuels": {"fuel": ["gas", "oil"], "price": [50, 70], "price_per": "MWh", "co2_kg_per_gj": [56, 74]},
        "sources": {
            "source": plants,
            "heat": heat_mwh,
            "heat_unit": "MWh",
            "profile": plants,
            "heat_cost_per_mwh": rng.uniform(1, 4, sources),
            **places(sources),
        },
        "modes": pd.DataFrame(modes, columns=["source", "mode", "unused_share", "power_given_up_kw"]),
        "sinks": {
            "sink": names,
            "fuel": rng.choice(["gas", "oil"], sinks),
            "boiler_efficiency": rng.uniform(0.8, 0.92, sinks),
            "demand": demand_mwh,
            "demand_unit": "MWh",
            **places(sinks),
        },
        "uses": pd.DataFrame(uses, columns=["sink", "use", "share", "profile"]),
        "profiles": pd.concat(profiles),
        "equipment": pd.DataFrame(equipment, columns=unit_columns).assign(capacity_unit="MW"),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    parameters = {
        "discount_rate": 0.05,
        "pipe_life_years": 20,
        "pipe_cost_per_km": 500_000,
        "pipe_cost_per_mw_km": 80_000,
        "pipe_upkeep_share": 0.01,
        "heat_loss_per_km": 0.02,
        "route_factor": 1.2,
        "power_price_per_mwh": 80,
        "electricity_price_per_mwh": 150,
        "grid_co2_t_per_mwh": 0.4,
    }
    return _study(folder, parameters)


def _study(folder: Path, parameters: dict[str, object]) -> Path:
    YAML(typ="safe").dump({"model": "heat", "parameters": parameters}, folder / "study.yaml")
    return folder / "study.yaml"
