"""The wheel does the main job away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

from support.runs import scenario_file

ROOT = Path(__file__).parents[1]


def test_an_installed_wheel_builds_runs_and_reports(tmp_path):
    def python(*arguments, **options):
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    place = tmp_path / "site é 100%"
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", place, wheel)
    # -S leaves out the .pth file that points to the checkout; the dependencies are still there.
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(place), *(p for p in sys.path if "site-packages" in p)]),
        "WINDCOSIM_CACHE": str(tmp_path / "cache é 100%"),
    }
    arguments = ["run", scenario_file(tmp_path), "--out", "out", "--json", "--report"]
    summary = python("-S", place / "bin" / "windcosim", *arguments, cwd=tmp_path, env=environment)
    assert json.loads(summary)["metrics"]["energy"] > 0
    assert (tmp_path / "out" / "report.html").exists()
