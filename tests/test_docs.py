"""Runs the manual and the examples.

A page's fenced blocks are taken in order, in an empty folder. One that begins with a comment
holding only a file name is saved under that name. Other `python` blocks are run, as one script,
and so are the `windcosim` and `cd` lines of `sh` blocks.
"""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml
from plotly.graph_objects import Figure
from support.runs import windcosim

from windcosim import Scenario, simulate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/**/*.md")]

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) ([\w/-]+\.\w+)\n")
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)")
NO_BROWSER = "import plotly.io; plotly.io.show = lambda figure: figure.to_json()"


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def steps(page):
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := FILE_NAME.match(text):
            yield "file", (named[1], text[named.end() :])
        elif language == "python":
            yield "python", text
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if line.startswith("windcosim "):
                    yield "command", shlex.split(line, comments=True)[1:]
                elif line.startswith("cd "):
                    yield "folder", line.split()[1]


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=page_name)
def test_a_pages_snippets_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for kind, group in groupby(steps(page), key=lambda step: step[0]):
        items = [item for _, item in group]
        if kind == "file":
            for name, text in items:
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_text(text, encoding="utf-8")
        elif kind == "folder":
            tmp_path = tmp_path.joinpath(*items)
        elif kind == "command":
            for words in items:
                done = windcosim(*words, cwd=tmp_path)
                assert done.returncode == 0, (words, done.stderr)
        else:
            command = [
                sys.executable,
                "-c",
                "\n".join([NO_BROWSER * (".show()" in str(items)), *items]),
            ]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/controllers/*.md")), ids=page_name)
def test_a_controllers_scenario_starts(page):
    ((_, (_, text)),) = steps(page)
    assert simulate(Scenario(**yaml.safe_load(text) | {"duration": 5})).metrics["energy"] > 0


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.yaml")), ids=page_name)
def test_an_example_runs(example, tmp_path):
    done = windcosim("run", example, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/gallery/*.py")), ids=page_name)
def test_a_gallery_script_shows_the_picture_that_its_page_holds(script):
    with patch.object(Figure, "show", autospec=True) as show:
        question = runpy.run_path(str(script))["__doc__"]
    (call,) = show.call_args_list
    assert call.args[0].data
    page = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    assert all(part in page for part in (question, script.name, f"gallery_{script.stem}.png"))


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_a_pages_links_lead_somewhere(page):
    for file, anchor in LINK.findall(BLOCK.sub("", page.read_text(encoding="utf-8"))):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{file}#{anchor}"
