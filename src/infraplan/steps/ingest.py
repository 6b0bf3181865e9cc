"""Users' files → typed tables."""

from pathlib import Path
from typing import Any

from infraplan.errors import InputError, Issue
from infraplan.seam import Inputs
from infraplan.study import Scenario, Study
from infraplan.tables.read import read_tables
from infraplan.tables.source import TableFile, TableSource


def ingest(scenario: Scenario) -> Inputs[Any]:
    """Read and validate a scenario's tables. Raise InputError with every problem found."""
    reading = read_tables(scenario.model.spec.tables, scenario.files)
    inputs = Inputs(
        scenario.parameters, reading.tables, reading.places, str(scenario.study_file), tuple(reading.warnings)
    )
    issues = list(reading.issues)
    if reading.tables.keys() == scenario.files.keys():
        issues.extend(scenario.model.validation.validate(inputs))
    if issues:
        raise InputError(issues)
    return inputs


def ingest_plan(scenario: Scenario, path: Path) -> Inputs[Any]:
    """Read a plan that the user wrote."""
    table = scenario.model.spec.plan
    reading = read_tables([table], {table.name: TableFile(path, TableSource())})
    if reading.issues:
        raise InputError(reading.issues)
    return Inputs(scenario.parameters, reading.tables, reading.places, str(scenario.study_file))


def problems(study: Study, scenario_name: str) -> list[Issue]:
    """Return all that is wrong with a scenario."""
    try:
        ingest(study.scenario(scenario_name))
    except InputError as error:
        return error.issues
    return []
