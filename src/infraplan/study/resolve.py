"""Turns a study file into its scenarios: overrides merged, parameters typed, files found."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from infraplan.errors import InputError, Issue, suggest
from infraplan.registry import Model, model_names
from infraplan.schema import Settings
from infraplan.solver.settings import SolverSettings
from infraplan.study.document import conform, read_yaml
from infraplan.study.spec import Config, StudySpec
from infraplan.tables.source import TableFile, TableSource

BASE = "base"
BLOCKS = ("parameters", "tables", "solver")


@dataclass(frozen=True)
class Scenario:
    """All that one solve depends on."""

    name: str
    model: Model
    study_file: Path
    parameters: Settings
    files: Mapping[str, TableFile]
    solver: SolverSettings
    description: str = ""
    on_request: bool = False


@dataclass(frozen=True)
class Study:
    path: Path
    spec: StudySpec
    config: Config

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def model(self) -> Model:
        return Model(self.spec.model)

    @property
    def scenario_names(self) -> list[str]:
        return [BASE, *self.spec.scenarios]

    def scenario(self, name: str = BASE, overrides: Mapping[str, Any] | None = None) -> Scenario:
        """Resolve a scenario. `overrides` go on top, by dotted key, such as {"parameters.discount_rate": 0.03}."""
        if name not in self.scenario_names:
            raise InputError(
                Issue(str(self.path), "scenarios", f"There is no '{name}'.", suggest(name, self.scenario_names))
            )
        blocks = self._blocks(name)
        for key, value in (overrides or {}).items():
            for part in reversed(key.split(".")):
                value = {part: value}
            blocks = merge(blocks, value)
        solver = dict(blocks["solver"])
        preset = self.config.solver_presets.get(solver.pop("preset", "default"), {})
        own = self.spec.scenarios.get(name)
        return Scenario(
            name=name,
            model=self.model,
            study_file=self.path,
            parameters=conform(self.model.spec.parameters, _set_keys(blocks["parameters"]), self.path, "parameters."),
            files=self._files(blocks["tables"]),
            solver=conform(SolverSettings, _set_keys(merge(preset, solver)), self.path, "solver."),
            description=own.description if own else "",
            on_request=bool(own and own.on_request),
        )

    def issues(self) -> list[Issue]:
        """Resolve every scenario and return all problems, each once."""
        found: list[Issue] = []
        for name in self.scenario_names:
            try:
                self.scenario(name)
            except InputError as error:
                found += error.issues
        return list(dict.fromkeys(found))

    def _blocks(self, name: str) -> dict[str, Any]:
        if name == BASE:
            return {block: getattr(self.spec, block) for block in BLOCKS}
        own = self.spec.scenarios[name]
        return merge(self._blocks(own.extends), {block: getattr(own, block) for block in BLOCKS})

    def _files(self, entries: Mapping[str, Any]) -> dict[str, TableFile]:
        files = {}
        for table in self.model.spec.tables:
            entry = entries.get(table.name, {})
            if entry is None:
                continue
            source = conform(TableSource, _set_keys(entry), self.path, f"tables.{table.name}.")
            path = Path(os.path.normpath(self.path.parent / self.spec.data / (source.file or f"{table.name}.csv")))
            if table.required or table.name in entries or path.exists():
                files[table.name] = TableFile(path, source)
        return files


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = merge(merged[key], value) if both else value
    return merged


def _set_keys(block: Mapping[str, Any]) -> dict[str, Any]:
    return {k: _set_keys(v) if isinstance(v, Mapping) else v for k, v in block.items() if v is not None}


def load_config(path: Path) -> Config:
    return conform(Config, read_yaml(path) or {}, path)


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file. One that lies in config/studies takes its solver presets from config/config.yaml."""
    path = Path(path)
    spec = conform(StudySpec, read_yaml(path), path)
    if spec.model not in model_names():
        raise InputError(Issue(str(path), "model", f"'{spec.model}' is unknown.", suggest(spec.model, model_names())))
    config = Path(os.path.normpath(path.parent / ".." / "config.yaml"))
    in_workspace = path.resolve().parent.name == "studies" and config.is_file()
    return Study(path, spec, load_config(config) if in_workspace else Config())
