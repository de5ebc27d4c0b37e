"""One self-contained HTML page for a run, comparison, sweep or reproduction."""

from contextlib import nullcontext
from os import PathLike
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.plots.reproduction import beside_figure
from windcosim.report.page import render
from windcosim.report.run import run_page
from windcosim.report.studies import comparison_page, sweep_page
from windcosim.results.files import (
    STUDY,
    SUMMARY,
    make_folder,
    read_index,
    refusing_damage,
    write_text,
)
from windcosim.results.results import Results
from windcosim.study.comparison import Comparison
from windcosim.study.sweeps import Sweep

__all__ = ["write_report"]


Outcome = Results | Comparison | Sweep


def write_report(
    folder: str | PathLike[str] | Outcome, out: str | PathLike[str] | None = None
) -> Path:
    """Writes the report of what `folder` holds, by default as report.html there.

    In place of a folder it takes the outcome of `simulate`, `compare` or `sweep`. One that is
    held in memory needs `out`, the file to write.
    """
    source = folder if isinstance(folder, Outcome) else Path(folder)
    home = source if isinstance(source, Path) else source.folder
    if out is not None:
        path = Path(out)
    elif home is not None:
        path = home / "report.html"
    else:
        raise InputError('These results are in memory. Name the file to write, as out="run.html".')
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report's file must end in .html, unlike {path}.")
    with refusing_damage(home) if home else nullcontext():
        title = home.resolve().name if home else path.stem
        page = _stored_page(source, title) if isinstance(source, Path) else _page(source, title)
    make_folder(path.parent)
    write_text(path, page)
    return path


def _page(outcome: Outcome, title: str) -> str:
    if isinstance(outcome, Results):
        return render("run.html", title, **run_page(outcome))
    if isinstance(outcome, Comparison):
        return render("study.html", title, **comparison_page(outcome))
    return render("study.html", title, **sweep_page(outcome))


def _stored_page(folder: Path, title: str) -> str:
    if (folder / SUMMARY).exists():
        return _page(Results.load(folder), title)
    if not (folder / STUDY).exists():
        raise InputError(f"{folder} holds no results: it has neither {SUMMARY} nor {STUDY}.")
    index = read_index(folder / STUDY)
    if index.get("kind") == "reproduction":
        figures = {"beside": beside_figure(index["figures"])}
        return render("reproduction.html", index["title"], figures, case=index)
    return _page((Comparison if index.get("kind") == "comparison" else Sweep).load(folder), title)
