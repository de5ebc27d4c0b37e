"""Arguments that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from windcosim.core.errors import InputError

if TYPE_CHECKING:
    from windcosim.scenario import Scenario

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)

as_json = click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON alone.")
html_report = click.option("--report", is_flag=True, help="Also write an HTML report.")
series = click.option("--series", is_flag=True, help="Keep each case's time series too.")
rerun_stale = click.option(
    "--rerun-stale", is_flag=True, help="Run again the cases whose controller has been edited."
)


def seeds(default: int | None) -> Callable[[Command], Command]:
    """Without a default, the command knows its own number."""
    return click.option(
        "--seeds", type=click.IntRange(min=1), default=default, show_default=True,
        help="How many seeds each case is run with.",
    )  # fmt: skip


def scenario_argument(command: Command) -> Command:
    command = click.option(
        "--set", "settings", multiple=True, metavar="KEY=VALUE",
        help="Change one key, such as wind.speed=9. May be repeated.",
    )(command)  # fmt: skip
    return click.argument("scenario_file", metavar="SCENARIO", type=PATH)(command)


def where_to_run(command: Command) -> Command:
    command = click.option(
        "--scheduler", metavar="ADDRESS", help="Run the cases on this Dask cluster."
    )(command)
    return click.option(
        "--workers",
        type=click.IntRange(min=0),
        help="Local processes; 0 is this one. [default: one per core]",
    )(command)


def split_setting(flag: str, setting: str) -> tuple[str, str]:
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} takes KEY=VALUE, such as wind.speed=9, not '{setting}'.")
    return key.strip(), text


def parse_list(text: str) -> list[Any]:
    """Values separated by commas, each of which may be a YAML list or mapping."""
    from windcosim.scenario import parse_value

    return parse_value(f"[{text}]")


def load_scenario(file: Path, settings: Sequence[str]) -> Scenario:
    from windcosim.scenario import Scenario, parse_value

    pairs = (split_setting("--set", setting) for setting in settings)
    scenario = Scenario.load(file, {key: parse_value(text) for key, text in pairs})
    for key, reading in scenario.readings.items():
        click.echo(f"Read for {key}: {reading}", err=True)
    return scenario


def new_folder(name: str) -> Path:
    """results/NAME, or the first of results/NAME-2, NAME-3 ... that is free."""
    folder, number = Path("results", name), 1
    while folder.exists():
        number += 1
        folder = Path("results", f"{name}-{number}")
    return folder
