"""`windcosim sweep`."""

from __future__ import annotations

from collections.abc import Sequence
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
from windcosim.core.labels import HEADLINE, readable, scale

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30


@click.command()
@options.scenario_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=A,B,...",
    help="A key and its values. Repeat it to run every combination.",
)
@options.seeds(default=1)
@click.option("--out", type=options.PATH, required=True, help="The folder; run again to resume.")
@click.option("--retry-failed", is_flag=True, help="Run the cases stored as failed again.")
@click.option("--weights", type=options.PATH, help="A table of varied keys and `weight`.")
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
    weights: Path | None,
    years: float,
    workers: int | None,
    scheduler: str | None,
    report: bool,
) -> None:
    """Run every combination of some keys' values, on several seeds."""
    from windcosim.results.files import write_csv
    from windcosim.study import sweeps
    from windcosim.study.weighting import read_weights

    scenario = options.load_scenario(scenario_file, settings)
    axes = _axes(vary)
    shares = None if weights is None else read_weights(weights, list(axes))
    with progress("Sweeping") as update:
        outcome = sweeps.sweep(
            scenario, axes, seeds=seeds, out=out, workers=workers, scheduler=scheduler,
            retry_failed=retry_failed, progress=update,
        )  # fmt: skip
    cases = outcome.cases
    done = cases[cases["status"] == "ok"]
    click.echo(
        f"{len(done)} of {len(cases)} cases succeeded; the table is {out / 'cases.parquet'}."
    )
    metrics = [name for name in HEADLINE if name in done]
    if outcome.varied and len(done):
        _print(
            done.groupby(outcome.varied, sort=False)[metrics].mean().reset_index(), outcome.varied
        )
    print_compilers(cases)
    if shares is not None and len(done) == len(cases):
        lifetime = outcome.lifetime(shares, years)
        write_csv(lifetime, out / "lifetime.csv")
        click.echo(f"Weighted, over {years:g} years ({out / 'lifetime.csv'}):")
        _print(lifetime, outcome.varied)
    if report:
        report_to(out)
    raise_for_failures(cases, outcome.varied)


def _axes(vary: Sequence[str]) -> dict[str, list[Any]]:
    from windcosim.study.sweeps import check_keys

    pairs = [options.split_setting("--vary", setting) for setting in vary]
    check_keys([key for key, _ in pairs])
    return {key: options.parse_list(text) for key, text in pairs}


def _print(table: pd.DataFrame, keys: Sequence[str]) -> None:
    header = [f"{name} {scale(name)[1]}".strip() for name in table.columns]
    rows = [
        [str(v) if name in keys else readable(str(name), v)[0] for name, v in row.items()]
        for row in table.head(_MOST_ROWS).to_dict("records")
    ]
    print_table([header, *rows], ">" * len(header))
    if len(table) > _MOST_ROWS:
        click.echo(f"  and {len(table) - _MOST_ROWS} more rows")
