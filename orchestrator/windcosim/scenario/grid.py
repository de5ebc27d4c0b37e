"""The grid's frequency, and the droop with which the demand answers it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.quantities import Duration, Fraction, in_units
from windcosim.documents.section import FilePath, Section, fold
from windcosim.scenario.demand import form_of, in_order
from windcosim.tables.clock import Start
from windcosim.tables.source import TableSource

_FURTHEST_FROM_NOMINAL = 0.12  # beyond any grid code's range, and short of mistaking 50 for 60 Hz

Hertz = Annotated[float, in_units("Hz")]


class FrequencyFile(TableSource):
    """A table of time and the grid's frequency."""

    file: FilePath = Field(description="The table: text, xlsx or Parquet.")


Frequency = Annotated[
    Annotated[Hertz, Tag("<constant>")]
    | Annotated[tuple[tuple[Duration, Hertz], ...], AfterValidator(in_order), Tag("<points>")]
    | Annotated[FrequencyFile, Tag("<table>")],
    Discriminator(form_of),
]


@dataclass(frozen=True, eq=False)
class FrequencySeries:
    time: Floats
    hertz: Floats
    reading: str


class Grid(Section):
    """The grid's frequency, which the demand answers: see [the grid](grid.md)."""

    frequency: Frequency = Field(
        description="A constant, `[[time, frequency], ...]` joined by straight lines, or a table."
    )
    nominal: Hertz = Field(50.0, gt=0, description="The frequency at which nothing is added.")
    droop: Fraction = Field(
        0.04,
        gt=0,
        le=1,
        description="The fall in frequency, as a share of `nominal`, that adds the rated power.",
    )
    deadband: Hertz = Field(
        0.0, ge=0, description="The deviation to either side of `nominal` that is not answered."
    )

    @model_validator(mode="before")
    @classmethod
    def _table_as_frequency(cls, values: Any) -> Any:
        """Lets a table's keys stand in the section itself, as they do in `wind`."""
        if not isinstance(values, Mapping):
            return values
        keys = set(map(fold, values))
        if "file" not in keys or "frequency" in keys:
            return values
        table = {key: values[key] for key in values if fold(key) in FrequencyFile.model_fields}
        return {key: values[key] for key in values if key not in table} | {"frequency": table}

    def series(self, duration: float, leader: Start | None) -> FrequencySeries:
        """A table keeps the clock of the `leader`, which is where another table begins."""
        reading = ""
        if isinstance(self.frequency, FrequencyFile):
            from windcosim.tables.frequency import read_frequency

            table = read_frequency(self.frequency, duration, leader)
            time, hertz, reading = table.time, table.only_column, table.reading
        else:
            points = self.frequency if isinstance(self.frequency, tuple) else [(0, self.frequency)]
            time, hertz = np.array(points, float).T.copy()
        used = hertz[: np.searchsorted(time, duration) + 1]
        furthest = used[np.abs(used - self.nominal).argmax()]
        if abs(furthest - self.nominal) > _FURTHEST_FROM_NOMINAL * self.nominal:
            raise InputError(
                f"A frequency of {furthest:g} Hz is too far from the nominal {self.nominal:g} Hz. "
                "Give the frequency itself and not its deviation, or set `nominal`, as in "
                "`nominal: 60`."
            )
        return FrequencySeries(time, hertz, reading)

    def response(self, frequency: Floats) -> Floats:
        """What the droop adds to the demand, as a share of rated power."""
        fall = self.nominal - frequency
        return (fall - np.clip(fall, -self.deadband, self.deadband)) / (self.nominal * self.droop)
