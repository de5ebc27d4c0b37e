"""`windcosim sweep`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windcosim.cli import options
from windcosim.cli.display import (
    print_compilers,
    print_table,
    progress,
    raise_for_failures,
    report_to,
)
from windcosim.core.errors import InputError
from windcosim.core.labels import HEADLINE, MORE_IS_BETTER, readable, scale

if TYPE_CHECKING:
    import pandas as pd

    from windcosim.study.sweeps import Sweep

_MOST_ROWS = 30
# Without leading zeros, as 06:30:15 is a time of day.
_NUMBER = r"\s*([-+]?(?!0\d)(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}:{_NUMBER}([^\d\s:.][^:]*)?")


@click.command()
@options.scenario_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=A,B,...",
    help="A key and its values, or a range as 0:360:45. Repeat it to run every combination.",
)
@options.seeds(default=1)
@click.option("--out", type=options.PATH, required=True, help="The folder; run again to resume.")
@click.option("--retry-failed", is_flag=True, help="Run the cases stored as failed again.")
@options.rerun_stale
@options.series
@click.option(
    "--weights",
    type=options.PATH,
    help="A table of keys and `weight`, or a windIO wind resource. It supplies the keys' values.",
)
@click.option(
    "--years",
    type=click.FloatRange(min=0, min_open=True),
    default=20,
    show_default=True,
    help="The lifetime, with --weights.",
)
@options.where_to_run
@options.html_report
def sweep(
    scenario_file: Path,
    settings: tuple[str, ...],
    vary: tuple[str, ...],
    seeds: int,
    out: Path,
    retry_failed: bool,
    rerun_stale: bool,
    series: bool,
    weights: Path | None,
    years: float,
    workers: int | None,
    scheduler: str | None,
    report: bool,
) -> None:
    """Run every combination of some keys' values, on several seeds."""
    from windcosim.study import sweeps

    scenario = options.load_scenario(scenario_file, settings)
    axes = _axes(vary)
    with progress("Sweeping") as update:
        outcome = sweeps.sweep(
            scenario, axes, seeds=seeds, out=out, workers=workers, scheduler=scheduler,
            weights=weights, years=years, series=series, retry_failed=retry_failed,
            rerun_stale=rerun_stale, progress=update,
        )  # fmt: skip
    cases = outcome.cases
    done = cases[cases["status"] == "ok"]
    click.echo(
        f"{len(done)} of {len(cases)} cases succeeded; the table is {out / 'cases.parquet'}."
    )
    if outcome._is_weighted():
        click.echo(f"Weighted ({out / 'lifetime.csv'}, and turbine_lifetime.csv beside it):")
        _print_lifetime(outcome)
    elif outcome.varied and len(done):
        _print_means(done, outcome.varied, outcome._aim())
    print_compilers(cases)
    if report:
        report_to(out)
    raise_for_failures(cases)


def _axes(vary: Sequence[str]) -> dict[str, list[Any]]:
    from windcosim.study.axes import check_keys

    pairs = [options.split_setting("--vary", setting) for setting in vary]
    check_keys([key for key, _ in pairs])
    return {
        key: [value for item in options.parse_list(text) for value in _expanded(item)]
        for key, text in pairs
    }


def _expanded(item: Any) -> list[Any]:
    """The values of a range such as 0:360:45 or "4:12:2 MW". Anything else is one value."""
    from windcosim.study.plan import check_size

    if not (found := isinstance(item, str) and _RANGE.fullmatch(item)):
        return [item]
    start, stop, step = map(Decimal, found.groups()[:3])  # in floats, 0:0.9:0.3 would hold 0.9
    if not step or (count := ceil((stop - start) / step)) < 1:
        raise InputError(f"The range {item} holds no value. Write START:STOP:STEP, as 0:360:45.")
    check_size(count, 1)
    values = [start + number * step for number in range(count)]
    if unit := found[4]:
        return [f"{value} {unit}" for value in values]
    return [int(value) if value == int(value) else float(value) for value in values]


def _print_lifetime(outcome: Sweep) -> None:
    from windcosim.study.lifetime import loads_among
    from windcosim.study.plan import described

    table = outcome.lifetime()
    for number, row in enumerate(table.head(_MOST_ROWS).to_dict("records")):
        labels = described({key: row[key] for key in outcome.varied if key in row})
        energy = " ".join(readable("annual_energy", row["annual_energy"]))
        if number and (first := table["annual_energy"][0]) > 0:
            energy += f", {100 * (row['annual_energy'] / first - 1):+z.2f} % against the first"
        click.echo(f"{labels}{': ' if labels else ''}annual_energy {energy}")
        lines = [
            (
                load := f"{part}_del",
                readable(load, row[load])[0],
                *readable(load, row[f"{part}_worst_del"]),
                str(row[f"{part}_worst"]),
            )
            for part in loads_among(table.columns)
        ]
        if lines:
            print_table([("lifetime load", "mean", "worst", "", "worst turbine"), *lines], "<>><<")


def _print_means(done: pd.DataFrame, keys: list[str], aim: str) -> None:
    from windcosim.study.weights import first_of

    # More would not fit a terminal.
    metrics = [name for name in HEADLINE if name in done and not name.endswith(("_std", "_travel"))]
    table = done.groupby(keys, sort=False)[metrics].mean().reset_index()
    header = [f"{name} {scale(name)[1]}".strip() for name in table.columns]
    rows = [
        [str(v) if name in keys else readable(str(name), v)[0] for name, v in row.items()]
        for row in table.head(_MOST_ROWS).to_dict("records")
    ]
    print_table([header, *rows], ">" * len(header))
    if len(table) > _MOST_ROWS:
        click.echo(f"  and {len(table) - _MOST_ROWS} more rows")
    more = aim in MORE_IS_BETTER
    best = table.sort_values(aim, ascending=not more, kind="stable")[keys]
    click.echo(f"The {'highest' if more else 'lowest'} {aim} is at {first_of(best)}.")
