"""Draws the pictures of the tutorial and the gallery into docs/images.

Each picture is a figure that the manual's own code shows. It needs Chromium.
"""

import contextlib
import re
import runpy
import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

from playwright.sync_api import sync_playwright
from plotly.graph_objects import Figure

from windcosim.cli import main as command

ROOT = Path(__file__).resolve().parents[1]
WIDTH = 760


def shown_by(run: Callable[[], object]) -> list[Figure]:
    with patch.object(Figure, "show", autospec=True) as show:
        run()
    return [call.args[0] for call in show.call_args_list]


def gallery() -> Iterator[tuple[str, Figure]]:
    for script in sorted(ROOT.glob("examples/gallery/*.py")):
        (figure,) = shown_by(partial(runpy.run_path, str(script)))
        yield f"gallery_{script.stem}.png", figure


def tutorial() -> Iterator[tuple[str, Figure]]:
    """A block of Python that shows a figure stands right above its picture."""
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n([^`]*)```\s*!\[[^]]*]\(images/([^)]*)\)", page)
    names: dict[str, object] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        command(["init", "."], standalone_mode=False)
        for code, picture in blocks:
            (figure,) = shown_by(partial(exec, code, names))
            yield picture, figure


def main() -> None:
    figures = [*gallery(), *tutorial()]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        for name, figure in figures:
            figure.update_layout(width=WIDTH)
            page.set_content(figure.to_html(div_id="figure", config={"staticPlot": True}))
            page.locator("#figure").screenshot(path=ROOT / "docs" / "images" / name)


if __name__ == "__main__":
    main()
