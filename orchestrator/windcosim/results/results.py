"""The outcome of one run, in memory or in a folder."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, suggest
from windcosim.core.labels import SIGNALS
from windcosim.results.files import (
    SCENARIO,
    SUMMARY,
    TABLES,
    make_folder,
    read_index,
    refusing_damage,
    write_csv,
)
from windcosim.results.folder import RunFolder
from windcosim.results.parts import PART_ROWS, Columns, read_parts, stored_parts

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa
    from plotly.graph_objects import Figure


class Results:
    """Tables and metrics, in SI. Tables in a folder are read when first used.

    Attributes:
        summary: the content of summary.json.
        metrics: the farm's metrics by name.
        complete: False if the run stopped early; `summary["error"]` then says why, where known.
        folder: where the results are stored, or None.
    """

    def __init__(
        self, summary: dict[str, Any], scenario: str, source: Path | Mapping[str, Mapping[str, Any]]
    ) -> None:
        self._scenario = scenario
        self._source = source
        self._checksums: Mapping[str, list[int]] = summary.pop("parts", {})
        self.summary = summary
        self.metrics: dict[str, float] = summary["metrics"]
        self.complete: bool = summary["complete"]
        self.folder = source if isinstance(source, Path) else None

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> Results:
        """Opens a results folder, whether its run was complete or not."""
        path = Path(folder).absolute()
        summary = read_index(path / SUMMARY)
        with refusing_damage(path):
            results = cls(summary, (path / SCENARIO).read_text(encoding="utf-8"), path)
            if results.complete:  # a part was written to both tables or to neither
                tables = [(path / f"{n}.parquet", results._checksums.get(n)) for n in TABLES]
                count = max(1, *(len(stored_parts(*table)) for table in tables))
                for table in tables:
                    stored_parts(*table, count)
        return results

    def __repr__(self) -> str:
        state = "complete" if self.complete else "incomplete"
        return f"<Results, {state}, of {len(self.summary['turbines']['name'])} turbines>"

    @cached_property
    def turbines(self) -> pd.DataFrame:
        """A row per time and turbine: wind, commands and every output."""
        return self._table("turbines")

    @cached_property
    def farm(self) -> pd.DataFrame:
        """A row per time: demand, power to the grid, available power and wind direction."""
        return self._table("farm")

    @cached_property
    def turbine_metrics(self) -> pd.DataFrame:
        """A row per turbine: its name, place, type and metrics."""
        import pandas as pd

        return pd.DataFrame(self.summary["turbines"]).rename_axis("turbine")

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The content of scenario.yaml, which needs none of the files that it names."""
        import yaml

        try:
            return dict(yaml.safe_load(self._scenario))
        except (yaml.YAMLError, TypeError, ValueError) as error:
            raise InputError(f"The {SCENARIO} in {self.folder} is damaged.") from error

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Writes a results folder, as `simulate(out=folder)` would have."""
        tables = {"turbines": self.turbines, "farm": self.farm}
        stored = RunFolder(Path(folder).absolute(), overwrite)
        stored.open(self.summary | {"complete": False}, self._scenario)
        count = len(self.summary["turbines"]["name"])
        samples = max(PART_ROWS // count, 1)
        for first in range(0, max(len(self.farm), 1), samples):
            part = {}
            for (name, table), rows in zip(tables.items(), (count, 1), strict=True):
                piece = table.iloc[first * rows : (first + samples) * rows]
                part[name] = {column: piece[column].to_numpy() for column in piece.columns}
            stored.add_part(part)
        stored.close(dict(self.summary))

    def to_csv(self, folder: str | PathLike[str]) -> None:
        """Writes turbines.csv, farm.csv and turbine_metrics.csv."""
        path = Path(folder)
        make_folder(path)
        write_csv(self.turbines, path / "turbines.csv")
        write_csv(self.farm, path / "farm.csv")
        write_csv(self.turbine_metrics.reset_index(), path / "turbine_metrics.csv")

    def plot_power(self) -> Figure:
        """Farm power against demand and available power. All plots are Plotly figures."""
        from windcosim.plots.run import power_figure

        return power_figure(self.farm, has_demand=self.settings["demand"] is not None)

    def plot_turbine(self, turbine: int) -> Figure:
        """The signals of the turbine with this number."""
        from windcosim.plots.run import signals_figure

        if turbine not in self.turbine_metrics.index:
            raise InputError(f"Turbines are numbered from 0 to {len(self.turbine_metrics) - 1}.")
        own = self.turbines[self.turbines["turbine"] == turbine]
        signals = {name: own[name].to_numpy() for name in SIGNALS if name in own}
        return signals_figure(own["time"].to_numpy(), signals)

    def plot_loads(self) -> Figure:
        """Each turbine's damage-equivalent loads and standard deviations."""
        from windcosim.plots.run import loads_figure

        if (figure := loads_figure(self.turbine_metrics)) is None:
            raise InputError("This run has no loads: they need shaft_torque or tower_moment.")
        return figure

    def plot_map(self, time: float = 0.0, signal: str = "power") -> Figure:
        """The farm from above at the sample nearest to `time`, turbines coloured by `signal`."""
        from windcosim.flow.field import History
        from windcosim.plots.wake_map import WakeMap

        if signal not in self.turbines:
            raise InputError(
                f"There is no signal '{signal}'. {suggest(signal, self.turbines.columns)}"
            )
        times, count = self.farm["time"].to_numpy(), len(self.turbine_metrics)
        if not len(times):
            raise InputError("This run has no samples to draw.")
        signals = {
            name: self.turbines[name].to_numpy().reshape(-1, count)[: len(times)]
            for name in (signal, "wind_speed", "thrust_coefficient", "yaw")
            if name in self.turbines
        }
        history = History(times, self.farm["wind_direction"].to_numpy(), signals)
        wake_map = WakeMap(self.turbine_metrics, self.settings, history)
        row = int(abs(times - time).argmin())
        return wake_map.figure(wake_map.deficit(row), signal, signals[signal][row])

    def _table(self, name: str) -> pd.DataFrame:
        import pandas as pd

        if not isinstance(self._source, Path):
            return pd.DataFrame(self._source[name], copy=False)
        import pyarrow as pa

        with refusing_damage(self._source / f"{name}.parquet"):
            parts = list(self._parts(name))
            if not parts:
                return pd.DataFrame()
            return pa.concat_tables(parts, promote_options="permissive").to_pandas()

    def _parts(self, name: str) -> Iterator[pa.Table]:
        assert self.folder is not None
        if self.complete and read_index(self.folder / SUMMARY)["timing"] != self.summary["timing"]:
            raise InputError(f"Another run has replaced these results in {self.folder}.")
        return read_parts(self.folder / f"{name}.parquet", self._checksums.get(name))


def turbine_blocks(results: Results) -> Iterator[Columns]:
    """The turbines' table piece by piece, as (samples, turbines): it may not fit in memory."""
    count = len(results.turbine_metrics)
    if results.folder is None:
        table = results.turbines
        yield {name: table[name].to_numpy().reshape(-1, count) for name in table.columns}
        return
    for part in results._parts("turbines"):
        yield {name: part[name].to_numpy().reshape(-1, count) for name in part.column_names}
