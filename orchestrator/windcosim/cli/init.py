"""`windcosim init`."""

import os
import shlex
import subprocess
from importlib.resources import files
from pathlib import Path

import click

from windcosim.cli import options
from windcosim.cli.display import print_table
from windcosim.core.errors import InputError

_TEMPLATES = {
    "farm.yaml": "a scenario: six turbines that follow a demand",
    "my_controller.py": "its controller, for you to edit",
    "explore.ipynb": "a notebook that runs, plots, compares and tunes it",
}
_SCHEMA = "scenario.schema.json"


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
def init(folder: Path) -> None:
    """Start a project in DIR: a scenario, a controller and a notebook.

    DIR may exist already. No file in it is ever replaced.
    """
    from windcosim.scenario.schema import json_schema

    starter = files(__package__) / "starter"
    texts = {name: (starter / name).read_text(encoding="utf-8") for name in _TEMPLATES}
    _write_new(folder, texts | {_SCHEMA: json_schema("scenario")})

    click.echo(f"Wrote in {folder}:")
    print_table([*_TEMPLATES.items(), (_SCHEMA, "the scenario's keys, for your editor")], "<<")
    click.echo("\nNext, type:")
    if not folder.samefile(Path.cwd()):
        click.echo(f"  cd {_quoted(folder)}")
    click.echo("  windcosim run farm.yaml --report")
    click.echo(
        "  windcosim compare farm.yaml --controllers scheduler,my_controller.py:MyController"
    )
    click.echo("The notebook needs Jupyter: pip install jupyterlab, then jupyter lab explore.ipynb")


def _write_new(folder: Path, texts: dict[str, str]) -> None:
    """Writes all the files or none, since they only work together."""
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} already holds {', '.join(taken)}, so nothing was written. "
            "Name another folder."
        )
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            with (folder / name).open("x", encoding="utf-8") as file:
                written.append(folder / name)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        cause = "it is a file, not a folder" if folder.is_file() else error.strerror
        raise InputError(f"A project cannot be written in {folder}: {cause}.") from None


def _quoted(folder: Path) -> str:
    path = str(folder.absolute() if str(folder).startswith("-") else folder)
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(path)
