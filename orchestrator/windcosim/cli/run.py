"""`windcosim run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from windcosim.cli import options
from windcosim.cli.display import print_json, print_table, progress, report_to, stdout_reserved
from windcosim.core.labels import HEADLINE, readable

if TYPE_CHECKING:
    from windcosim.results.results import Results
    from windcosim.scenario import Scenario

_SHOWN = ("mean_power", "reserve", *HEADLINE, "fallbacks")


@click.command()
@options.scenario_argument
@click.option("--out", type=options.PATH, help="The results folder. [default: new, in results/]")
@click.option("--overwrite", is_flag=True, help="Replace the results that --out holds.")
@options.html_report
@options.as_json
def run(
    scenario_file: Path,
    settings: tuple[str, ...],
    out: Path | None,
    overwrite: bool,
    report: bool,
    as_json: bool,
) -> None:
    """Run a scenario and store its results."""
    scenario = options.load_scenario(scenario_file, settings)
    out = out or options.new_folder(scenario_file.stem)
    with stdout_reserved(as_json):
        results = _simulate(scenario, out, overwrite)
    if as_json:
        from windcosim.results.files import SUMMARY, read_index

        print_json(read_index(out / SUMMARY))
    else:
        _print_summary(results, out)
    if report:
        report_to(out, as_json)


def _simulate(scenario: Scenario, out: Path, overwrite: bool) -> Results:
    from windcosim.loop.guarded_controller import GuardedController
    from windcosim.results.store import store_for
    from windcosim.simulation import Loop

    store = store_for(out, overwrite)
    with progress("Simulating") as update:
        loop = Loop(scenario, GuardedController.of_run(scenario), store)
        try:
            return loop.run(update)
        except (Exception, KeyboardInterrupt) as error:
            error.add_note(f"The results so far are in {out}, marked incomplete.")
            raise


def _print_summary(results: Results, out: Path) -> None:
    summary = results.summary
    timing, provenance = summary["timing"], summary["provenance"]
    count = len(summary["turbines"]["name"])
    click.echo(
        f"{count} turbine{'s' * (count > 1)}, {summary['simulated_s']:.10g} s under "
        f"{provenance['controller']}: set-up {timing['setup_s']:.2f} s, "
        f"loop {timing['loop_s']:.2f} s."
    )
    shown = [name for name in _SHOWN if name in results.metrics]
    print_table([(name, *readable(name, results.metrics[name])) for name in shown], "<><")
    for fmu in provenance["fmus"]:
        click.echo(f"FMU: {fmu['name']}, compiled by {fmu['compiler']}")
    click.echo(f"Results, with all {len(results.metrics)} metrics: {out}")
