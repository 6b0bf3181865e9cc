"""Helpers that tests share."""

from pathlib import Path

import pandas as pd
import pytest
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
STUDIES = ROOT / "config" / "studies"


def public(name):
    """Return a file of published data that may not be kept in this repository, or skip the test."""
    path = ROOT.parent / "shared" / "public" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/public/{name}, which is not part of this repository")
    return path


def write_study(folder, model, parameters, frames, **keys):
    """Write study.yaml and a CSV for each frame (or whatever makes one), and return the study's path."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in frames.items():
        pd.DataFrame(frame).to_csv(folder / f"{name}.csv", index=False)
    yaml = YAML(typ="safe")
    yaml.sort_base_mapping_type_on_output = False
    yaml.dump({"model": model, "parameters": parameters, **keys}, folder / "study.yaml")
    return folder / "study.yaml"
