"""`windcosim reproduce`."""

from pathlib import Path
from typing import Any

import click

from windcosim.cli import options
from windcosim.cli.display import print_json, print_table, progress, report_to, stdout_reserved
from windcosim.core.errors import InputError

_VERDICTS = {True: "holds", False: "MISS", None: ""}


@click.command()
@click.argument("name", required=False)
@options.seeds(default=None)
@click.option("--out", type=options.PATH, help="A folder to store the figures in.")
@options.where_to_run
@options.html_report
@options.as_json
def reproduce(
    name: str | None,
    seeds: int | None,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    report: bool,
    as_json: bool,
) -> None:
    """List the papers' cases, or run one and show the paper's figures beside ours."""
    from windcosim.results.files import FORMAT_VERSION, STUDY, make_folder, write_json
    from windcosim.study import reproduction

    if name is None:
        _list(as_json)
        return
    case = reproduction.find_reproduction(name)
    out = out or (options.new_folder(case.name) if report else None)
    if out:
        make_folder(out)
        if any((out / taken).exists() for taken in (STUDY, "summary.json")):
            raise InputError(f"{out} already holds results. Choose another folder.")
    with stdout_reserved(as_json), progress(case.name) as update:
        figures = reproduction.reproduce(
            case, seeds=seeds, workers=workers, scheduler=scheduler, progress=update
        )
    record = reproduction.as_record(case, seeds, figures)
    if as_json:
        print_json(record)
    else:
        _print_figures(record)
    if out:
        write_json(out / STUDY, {"format_version": FORMAT_VERSION, "kind": "reproduction"} | record)
        if report:
            report_to(out, as_json)


def _list(as_json: bool) -> None:
    from windcosim.study.reproduction import reproductions

    cases = reproductions().values()
    if as_json:
        print_json([{"name": c.name, "title": c.title, "source": c.source} for c in cases])
    else:
        print_table([(case.name, case.title) for case in cases], "<<")


def _print_figures(record: dict[str, Any]) -> None:
    click.echo(f"{record['title']}\n{record['source']}; seeds 1 to {record['seeds']}.")
    rows = [
        (
            figure["name"],
            *("" if figure[side] is None else f"{figure[side]:.4g}" for side in ("paper", "ours")),
            figure["unit"],
            _VERDICTS[figure["holds"]],
            figure["criterion"],
        )
        for figure in record["figures"]
    ]
    print_table([("figure", "paper", "ours", "", "", "criterion"), *rows], "<>><<<")
