"""One self-contained HTML page for a stored run, comparison, sweep or reproduction."""

from os import PathLike
from pathlib import Path

from windcosim.core.errors import InputError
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


def write_report(folder: str | PathLike[str], out: str | PathLike[str] | None = None) -> Path:
    """Writes the report of what `folder` holds, by default as report.html there."""
    folder = Path(folder)
    path = folder / "report.html" if out is None else Path(out)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report's file must end in .html, unlike {path}.")
    with refusing_damage(folder):
        page = _page(folder, folder.resolve().name)
    make_folder(path.parent)
    write_text(path, page)
    return path


def _page(folder: Path, title: str) -> str:
    if (folder / SUMMARY).exists():
        return render("run.html", title, **run_page(Results.load(folder)))
    if not (folder / STUDY).exists():
        raise InputError(f"{folder} holds no results: it has neither {SUMMARY} nor {STUDY}.")
    index = read_index(folder / STUDY)
    if index.get("kind") == "reproduction":
        return render("reproduction.html", index["title"], case=index)
    if index.get("kind") == "comparison":
        return render("study.html", title, **comparison_page(Comparison.load(folder)))
    return render("study.html", title, **sweep_page(Sweep.load(folder)))
