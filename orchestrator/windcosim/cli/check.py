"""`windcosim check`."""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from windcosim.cli import options
from windcosim.cli.display import print_table
from windcosim.core.errors import InputError

_WIDEST_CELL = 70


@click.command()
@click.argument("target", metavar="FMU_OR_DESCRIPTOR")
@click.option("--out", type=options.PATH, help="Save the proposed descriptor as this new file.")
@click.option("--all", "every", is_flag=True, help="List every variable.")
def check(target: str, out: Path | None, every: bool) -> None:
    """Tell whether an FMU can serve as a turbine, and propose its descriptor."""
    from windcosim.check import inspection
    from windcosim.check.examination import Examination

    examination = Examination(target)
    if out and not examination.proposal:
        raise InputError(
            f"--out saves the descriptor proposed for an FMU; {target} is one already."
        )
    if out and out.exists():
        raise InputError(f"{out} exists. Give --out a new file.")
    print_table(
        [(key, _one_line(text)) for key, text in inspection.facts(examination.package)], "<<"
    )
    _print_variables(*inspection.variable_table(examination.package.description, every=every))
    problems = []
    for level, text in examination.findings():
        click.echo(f"  {level:<7}  {_one_line(text)}")
        problems += [_one_line(text)] * (level == "problem")
    if examination.proposal:
        click.echo(f"\nProposed descriptor:\n\n{examination.proposal.to_yaml(Path())}", nl=False)
        if out:
            _save(examination.proposal.to_yaml(out.parent), out)
    if problems:
        raise InputError(
            "\n  ".join([f"{target} cannot serve as a turbine as it stands.", *problems])
        )
    click.echo(f"\n{target} can serve as a turbine.")


def _print_variables(rows: Sequence[Sequence[str]], hidden: int) -> None:
    click.echo()
    cells = [[*map(_one_line, row[:-1]), _one_line(row[-1])[:_WIDEST_CELL]] for row in rows]
    print_table(cells, "<" * len(rows[0]))
    click.echo(f"  and {hidden} more, which --all lists\n" if hidden else "")


def _one_line(text: str) -> str:
    """An FMU's text must not break the layout or steer the terminal."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)


def _save(text: str, path: Path) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
