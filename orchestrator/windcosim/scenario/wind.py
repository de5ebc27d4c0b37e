"""The scenario's wind: given by its keys, or by a file."""

from typing import Self

from pydantic import model_validator

from windcosim.flow.wind_keys import DEFAULT_DIRECTION, WindKeys
from windcosim.tables.source import TableSource


class Wind(WindKeys, TableSource):
    """The wind that the farm would meet if it had no wakes."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.speed is None) == (self.file is None):
            raise ValueError("Give the wind either a 'speed' or a 'file', and not both.")
        if self.file is None and self.direction is None:
            self.__dict__["direction"] = DEFAULT_DIRECTION
        return self
