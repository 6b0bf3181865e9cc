"""Reads YAML and holds it to a schema, with errors that point into the file."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from ruamel.yaml import YAML, YAMLError

from infraplan.errors import InputError, Issue
from infraplan.schema import Settings

S = TypeVar("S", bound=Settings)


def read_yaml(path: Path) -> Any:
    try:
        return YAML(typ="safe", pure=True).load(path.read_bytes())
    except (OSError, YAMLError) as error:
        raise InputError(Issue(str(path), "", str(error), "Correct the file.")) from None


def parse_value(text: str) -> Any:
    """Read the value of `--set KEY=VALUE`."""
    return YAML(typ="safe", pure=True).load(text)


def conform(schema: type[S], content: Any, file: Path, prefix: str = "") -> S:
    """Return `content` as `schema`, or raise every way in which it does not fit."""
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(
            Issue(str(file), prefix + ".".join(map(str, fault["loc"])), fault["msg"] + ".", "")
            for fault in error.errors()
        ) from None
