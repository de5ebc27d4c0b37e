"""The scenario's wind: given by its keys, by a table or by TurbSim fields."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from windcosim.core.errors import InputError
from windcosim.documents.section import FilePath
from windcosim.flow import turbsim
from windcosim.flow.wind_keys import DEFAULT_DIRECTION, WindKeys
from windcosim.tables.source import TableSource


def _one_or_several(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(value, list | tuple):
        return validate(value)
    paths = tuple(map(validate, value))
    if not paths or not all(path and _is_field(path) for path in paths):
        raise ValueError("A list of files holds a TurbSim field (.bts) for each turbine.")
    return paths


def _as_text(file: Any) -> str | list[str]:
    return [str(path) for path in file] if isinstance(file, tuple) else str(file)


def _is_field(path: Path) -> bool:
    return path.suffix.lower() == turbsim.SUFFIX


class Wind(WindKeys, TableSource):
    """The wind that the farm would meet if it had no wakes."""

    file: Annotated[
        FilePath | None,
        WrapValidator(_one_or_several, json_schema_input_type=str | list[str] | None),
        PlainSerializer(_as_text, when_used="json-unless-none"),
    ] = Field(
        None,
        description="A table (text, xlsx or Parquet), or a TurbSim field (.bts) for one turbine, "
        "or a list with a field for each.",
    )

    @property
    def table(self) -> Path | None:
        """`file`, unless it names TurbSim fields."""
        return None if self.field_files else self.file

    @property
    def field_files(self) -> tuple[Path, ...]:
        files: tuple[Path | None, ...] = self.file if isinstance(self.file, tuple) else (self.file,)
        return tuple(path for path in files if path and _is_field(path))

    def open_fields(
        self, sizes: Sequence[tuple[float, float]], duration: float
    ) -> list[turbsim.TurbSimField]:
        """The TurbSim fields, if any, checked against each rotor's diameter and hub height."""
        fields = [turbsim.TurbSimField(path) for path in self.field_files]
        if fields and len(fields) != len(sizes):
            raise InputError(
                f"A TurbSim field drives one turbine. The farm has {len(sizes)}, so give a list "
                f"of {len(sizes)} files, not {len(fields)}."
            )
        for field, size in zip(fields, sizes, strict=False):
            field.check(*size, self.field_start + duration)
        return fields

    @property
    def field_start(self) -> float:
        if isinstance(self.start, str):
            raise InputError("A TurbSim field has no time stamps, so give `start` in seconds.")
        return self.start or 0.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.speed is None) == (self.file is None):
            raise ValueError("Give the wind either a 'speed' or a 'file', and not both.")
        if self.field_files and self.shear:
            raise ValueError("A TurbSim field holds its own shear. Leave 'shear' out.")
        if self.file is None and self.direction is None:
            self.__dict__["direction"] = DEFAULT_DIRECTION
        return self
