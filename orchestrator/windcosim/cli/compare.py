"""`windcosim compare`."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windcosim.cli import options
from windcosim.cli.display import (
    print_compilers,
    print_json,
    print_table,
    progress,
    raise_for_failures,
    report_to,
    stdout_reserved,
)
from windcosim.core.labels import readable

if TYPE_CHECKING:
    from windcosim.study.comparison import Comparison


@click.command()
@options.scenario_argument
@click.option(
    "--controllers",
    required=True,
    metavar="A,B,...",
    help="Names, my.py:Class, or {type: NAME, OPTION: VALUE}. The first is the baseline.",
)
@options.seeds(default=5)
@click.option("--out", type=options.PATH, help="A folder to store the cases in.")
@options.series
@options.rerun_stale
@options.where_to_run
@options.html_report
@options.as_json
def compare(
    scenario_file: Path,
    settings: tuple[str, ...],
    controllers: str,
    seeds: int,
    out: Path | None,
    series: bool,
    rerun_stale: bool,
    workers: int | None,
    scheduler: str | None,
    report: bool,
    as_json: bool,
) -> None:
    """Run controllers on the same winds, and show each one's change against the first."""
    from windcosim.study import comparison

    scenario = options.load_scenario(scenario_file, settings)
    contenders = options.parse_list(controllers)
    out = out or (options.new_folder(f"{scenario_file.stem}-compare") if report or series else None)
    with stdout_reserved(as_json), progress("Comparing") as update:
        outcome = comparison.compare(
            scenario, contenders, seeds=seeds, out=out, workers=workers, scheduler=scheduler,
            series=series, rerun_stale=rerun_stale, progress=update,
        )  # fmt: skip
    if as_json:
        print_json({
            "baseline": outcome.controllers[0],
            "changes": json.loads(outcome.table.to_json(orient="records", double_precision=15)),
            "cases": json.loads(outcome.cases.to_json(orient="records", double_precision=15)),
        })  # fmt: skip
    else:
        _print_changes(outcome)
    if report and out:
        report_to(out, as_json)
    raise_for_failures(outcome.cases)


def _print_changes(outcome: Comparison) -> None:
    baseline = outcome.controllers[0]
    for controller, rows in outcome.table.groupby("controller", sort=False):
        seeds = rows["seeds"].max()
        over = f"means over {seeds} seeds" if seeds > 1 else "on one seed"
        click.echo(f"{controller} against {baseline}, {over}:")
        header = ("metric", baseline, str(controller), "", "change", "95 % interval")
        print_table([header, *map(_cells, rows.to_dict("records"))], "<>><>>")
    print_compilers(outcome.cases)


def _cells(row: dict[Any, Any]) -> tuple[str, ...]:
    metric = row["metric"]
    change = "" if math.isnan(row["change"]) else f"{row['change']:+z.2f} %"
    interval = "" if math.isnan(row["low"]) else f"{row['low']:+z.2f} to {row['high']:+z.2f} %"
    baseline, _ = readable(metric, row["baseline"])
    return (metric, baseline, *readable(metric, row["mean"]), change, interval)
