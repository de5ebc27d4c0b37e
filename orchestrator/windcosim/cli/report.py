"""`windcosim report`."""

from pathlib import Path

import click

from windcosim.cli import options


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--out", type=options.PATH, help="The file to write. [default: DIR/report.html]")
def report(folder: Path, out: Path | None) -> None:
    """Make the HTML report of a stored run, comparison, sweep or reproduction."""
    from windcosim.report import write_report

    click.echo(f"Report: {write_report(folder, out)}")
