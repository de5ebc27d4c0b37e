"""Python objects as the plain values that a file would hold."""

import datetime
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from windcosim.core.errors import InputError
from windcosim.documents import limits


def plain_values(values: Any) -> Any:
    """Dicts, lists, text and numbers in place of arrays, tuples, paths and sections."""
    remaining = limits.DOCUMENT_VALUES

    def convert(value: Any, depth: int) -> Any:
        nonlocal remaining
        remaining -= 1
        if depth > limits.DOCUMENT_DEPTH:
            raise InputError(f"The limit is {limits.DOCUMENT_DEPTH} levels of nesting.")
        if remaining < (value.size if isinstance(value, np.ndarray) else 0):
            raise InputError(
                f"The limit is {limits.DOCUMENT_VALUES:,} values. Put long data in a table."
            )
        if isinstance(value, BaseModel):
            value = value.model_dump(mode="json", exclude_unset=True)
        elif hasattr(value, "__array__"):
            value = np.asarray(value).tolist()
        if isinstance(value, datetime.date):
            return value.isoformat()
        if isinstance(value, Mapping):
            return {str(key): convert(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [convert(item, depth + 1) for item in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return convert(values, 0)
