"""The outcome of one run, in memory or in a folder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from html import escape
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, suggest
from windcosim.core.labels import HEADLINE, readable, title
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

    from windcosim.plots.wake_map import WakeMap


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

    def _repr_html_(self) -> str:
        """For Jupyter."""
        shown = [name for name in ("mean_power", *HEADLINE) if name in self.metrics]
        rows = "".join(
            "<tr><th>{}</th><td>{}</td><td>{}</td></tr>".format(
                title(name), *readable(name, self.metrics[name])
            )
            for name in shown
        )
        count = len(self.summary["turbines"]["name"])
        about = (
            f"of {count:,} turbine{'s' * (count > 1)} for {self.summary.get('simulated_s', 0):,g} s"
            f" under {self.summary['provenance']['controller']}."
        )
        about += "" if self.complete else f" The run is incomplete. {self.summary.get('error', '')}"
        return f"<p><b>Results</b> {escape(about)}</p><table>{rows}</table>"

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

    def plot(
        self, signals: str | Iterable[str], turbines: int | str | Iterable[int | str] | None = None
    ) -> Figure:
        """A panel for each signal, with a line for each of the `turbines`, by default all.

        A signal is a column of `turbines`, or else of `farm`; "farm.power" asks for the farm's.
        Turbines are given by number or name. All plots are Plotly figures.
        """
        from windcosim.plots.signals import Line, panels_figure

        names = self.turbine_metrics["name"]
        numbers = list(names.index)
        if turbines is not None:
            alone = isinstance(turbines, str) or not isinstance(turbines, Iterable)
            given: Any = [turbines] if alone else turbines
            numbers = [turbine_number(self, each) for each in given]
        panels: dict[str, Mapping[str, Line]] = {}
        for signal in [signals] if isinstance(signals, str) else signals:
            if signal in self.turbines:
                times = self.turbines["time"].to_numpy()[:: len(names)]
                values = self.turbines[signal].to_numpy().reshape(-1, len(names))
                panels[signal] = {names[n]: (times, values[:, n]) for n in numbers}
            elif (column := str(signal).removeprefix("farm.")) in self.farm:
                name = signal if column in ("power", "available_power") else column
                panels[name] = {"": (self.farm["time"], self.farm[column])}
            else:
                known = [*self.turbines.columns, *self.farm.columns]
                raise InputError(f"There is no signal '{signal}'. {suggest(str(signal), known)}")
        if not panels or not numbers:
            raise InputError("A plot needs one signal and one turbine at least.")
        return panels_figure(panels)

    def plot_power(self) -> Figure:
        """Farm power against demand and available power."""
        from windcosim.plots.run import power_figure

        return power_figure(self.farm, has_demand=self.settings["demand"] is not None)

    def plot_turbine(self, turbine: int | str) -> Figure:
        """The main signals of the turbine with this number or name, and those logged for it."""
        from windcosim.plots.run import shown_signals, signals_figure

        own = turbine_table(self, turbine)
        signals = {name: own[name].to_numpy() for name in shown_signals(own.columns, self.settings)}
        return signals_figure(own["time"].to_numpy(), signals)

    def plot_loads(self) -> Figure:
        """Each turbine's damage-equivalent loads and standard deviations."""
        from windcosim.plots.run import loads_figure

        if (figure := loads_figure(self.turbine_metrics)) is None:
            raise InputError("This run has no loads: they need shaft_torque or tower_moment.")
        return figure

    def plot_map(self, time: float | str = 0.0, signal: str = "power") -> Figure:
        """The farm from above at the sample nearest to `time`, turbines coloured by `signal`."""
        from windcosim.core.units import parse_quantity

        wake_map, seconds = self._wake_map(signal), parse_quantity(time, "s")
        return wake_map.picture(int(abs(self.farm["time"].to_numpy() - seconds).argmin()), signal)

    def animate_map(self, signal: str = "power", frames: int = 30) -> Figure:
        """`plot_map` at so many times, spread over the run, with a slider and a play button."""
        from windcosim.plots.thinning import spread

        if not isinstance(frames, Integral) or frames < 2:
            raise InputError(f"`frames` must be a whole number from 2, not {frames!r}.")
        return self._wake_map(signal).animation(spread(len(self.farm), frames), signal)

    def _wake_map(self, signal: str) -> WakeMap:
        from windcosim.flow.field import History
        from windcosim.plots.wake_map import MAP_SIGNALS, WakeMap

        if signal not in self.turbines:
            raise InputError(
                f"There is no signal '{signal}'. {suggest(signal, self.turbines.columns)}"
            )
        times, count = self.farm["time"].to_numpy(), len(self.turbine_metrics)
        if not len(times):
            raise InputError("This run has no samples to draw.")
        signals = {
            name: self.turbines[name].to_numpy().reshape(-1, count)[: len(times)]
            for name in (signal, *MAP_SIGNALS)
            if name in self.turbines
        }
        history = History(times, self.farm["wind_direction"].to_numpy(), signals)
        return WakeMap(self.turbine_metrics, self.settings, history)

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


def turbine_number(results: Results, turbine: int | str) -> int:
    names: list[str] = results.summary["turbines"]["name"]
    if isinstance(turbine, str):
        if turbine not in names:
            raise InputError(f"No turbine is called '{turbine}'. {suggest(turbine, names)}")
        return names.index(turbine)
    if turbine not in range(len(names)):
        raise InputError(f"Turbines are numbered from 0 to {len(names) - 1}.")
    return int(turbine)


def turbine_table(results: Results, turbine: int | str) -> pd.DataFrame:
    return results.turbines[results.turbines["turbine"] == turbine_number(results, turbine)]


def turbine_blocks(results: Results) -> Iterator[Columns]:
    """The turbines' table piece by piece, as (samples, turbines): it may not fit in memory."""
    count = len(results.turbine_metrics)
    if results.folder is None:
        table = results.turbines
        yield {name: table[name].to_numpy().reshape(-1, count) for name in table.columns}
        return
    for part in results._parts("turbines"):
        yield {name: part[name].to_numpy().reshape(-1, count) for name in part.column_names}
