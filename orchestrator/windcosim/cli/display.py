"""What the commands show on the terminal."""

from __future__ import annotations

import ctypes
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windcosim.core.errors import RunError

if TYPE_CHECKING:
    import pandas as pd

_STDOUT, _STDERR = 1, 2


@contextmanager
def progress(label: str) -> Iterator[Callable[[float, float], None]]:
    """Yields `update(done, total)`, which moves a bar if there is a terminal to show it on."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def stdout_reserved(reserved: bool) -> Iterator[None]:
    """Sends what controllers, FMUs and workers print to standard error, to keep --json clean."""
    if not reserved:
        yield
        return
    sys.stdout.flush()
    original = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)  # an FMU's printf waits in the C library's buffer
        os.dup2(original, _STDOUT)
        os.close(original)


def print_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=1, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], align: str) -> None:
    """`align` has a < or > for each column. Cells are never wrapped or cut."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        click.echo(
            "  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
        )


def print_compilers(cases: pd.DataFrame) -> None:
    if compilers := sorted(set(cases["compiler"]) - {""}):
        click.echo(f"FMUs compiled by {', '.join(compilers)}")


def report_to(folder: Path, quietly: bool = False) -> None:
    from windcosim.report import write_report

    click.echo(f"Report: {write_report(folder)}", err=quietly)


def raise_for_failures(cases: pd.DataFrame) -> None:
    if failed := (cases["status"] != "ok").sum():
        raise RunError(
            f"{failed} of {len(cases)} cases failed. The warnings above say why, "
            "and --debug shows where."
        )
