"""The wheel does the main job away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_an_installed_wheel_starts_a_project_and_runs_it(tmp_path):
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
    command = ["-S", place / "bin" / "windcosim"]
    python(*command, "init", "project", cwd=tmp_path, env=environment)
    arguments = ["run", "project/farm.yaml", "--out", "out", "--json", "--report"]
    summary = python(*command, *arguments, cwd=tmp_path, env=environment)
    assert json.loads(summary)["metrics"]["energy"] > 0
    assert (tmp_path / "out" / "report.html").exists()
