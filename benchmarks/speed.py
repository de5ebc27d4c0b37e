"""The speed targets, each as a ratio of measurements taken side by side.

    python benchmarks/speed.py [--only hercules,kernel,...] [--rounds 5] [--hercules-python PATH]

Every run has a fresh process and writes a results folder. The two sides of a ratio take turns,
and each counts with its best round.
"""

import argparse
import compileall
import json
import multiprocessing
import resource
import subprocess
import sys
import time
import venv
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

SPEED_CASE = {
    "duration": 900,
    "layout": {"grid": {"rows": 10, "columns": 10, "spacing": 882}},
    "wind": {"speed": 15, "turbulence_intensity": 0.1},
    "demand": "300 MW",
    "controller": "scheduler",
}
MODEL_EXCHANGE = {
    "turbine": {
        "model": "WindCosim.Turbines.Nrel5MW",
        "interface": "model_exchange",
        "rotor_diameter": 126,
        "hub_height": 90,
        "rated_power": "5 MW",
    }
}


class Cost(NamedTuple):
    loop: float
    total: float = 0.0
    megabytes: float = 0.0
    fingerprint: str = ""


Row = tuple[str, str, str]
"""What is measured, the ratio, and the measurements behind it."""


def run(changes: dict[str, Any], reference: bool = False) -> Cost:
    from windcosim import Scenario, simulate

    with TemporaryDirectory() as folder:
        began = time.perf_counter()
        results = simulate(
            Scenario.from_dict(SPEED_CASE | changes), out=folder, reference=reference
        )
        total = time.perf_counter() - began
    unit = 1e6 if sys.platform == "darwin" else 1e3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    return Cost(results.summary["timing"]["loop_s"], total, peak, json.dumps(results.metrics))


def bare(changes: dict[str, Any]) -> Cost:
    """The run's FMU steps alone, on the winds that the run meets."""
    from bare_steps import bare_steps

    from windcosim import Scenario, load_turbine, simulate

    values = SPEED_CASE | changes
    table = simulate(Scenario.from_dict(values | {"record": {"interval": 0.1}})).turbines
    wind, power = (table[name].to_numpy().reshape(-1, 100) for name in ("wind_speed", "power"))
    steps = bare_steps(load_turbine(values.get("turbine", "nrel5mw")).fmu, wind, 3e6, 0.1)
    if abs(steps.last_power / power[-1] - 1).max() > 1e-9:
        raise SystemExit("The bare loop did not do the run's work.")
    return Cost(steps.seconds)


def side_by_side(rounds: int, *sides: Callable[[], Cost]) -> list[Cost]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
        costs = [[fresh.submit(side).result() for side in sides] for _ in range(rounds)]
    return [Cost(*map(min, zip(*own, strict=True))) for own in zip(*costs, strict=True)]


def farm_of(rows: int, columns: int) -> dict[str, Any]:
    grid = {"rows": rows, "columns": columns, "spacing": 882}
    return {"layout": {"grid": grid}, "demand": 3e6 * rows * columns}


def ratio(what: str, top: float, bottom: float, unit: str = "s") -> Row:
    return what, f"{top / bottom:.3g}", f"{top:.4g} / {bottom:.4g} {unit}"


def run_hercules(python: str) -> Cost:
    script = SHARED / "tools" / "hercules_baseline.py"
    done = subprocess.run([python, script], check=True, capture_output=True, text=True)
    return Cost(900 * json.loads(done.stdout.splitlines()[-1])["wall_per_simulated_second"])


def hercules(options: argparse.Namespace) -> Iterator[Row]:
    if not SHARED.is_dir():
        yield "Hercules / loop", "skipped", "../shared/tools is absent"
        return
    python = options.hercules_python or ROOT / ".venv-hercules" / "bin" / "python"
    if not options.hercules_python:
        venv.create(python.parents[1], with_pip=True)
        packages = ["nlr-hercules==2.2", "numpy<2.3"]
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    theirs, ours = side_by_side(options.rounds, partial(run_hercules, python), partial(run, {}))
    yield ratio("Hercules (10 s, scaled to 900) / loop", theirs.loop, ours.loop)
    yield "Peak memory of the speed case", f"{ours.megabytes:.0f} MB", ""


def kernel(options: argparse.Namespace) -> Iterator[Row]:
    for kind, keys in (("co-simulation", {}), ("model exchange", MODEL_EXCHANGE)):
        loop, steps = side_by_side(options.rounds, partial(run, keys), partial(bare, keys))
        yield ratio(f"Loop / bare FMU steps, {kind}", loop.loop, steps.loop)
        short = keys | {"duration": 60}
        plain, fast = side_by_side(1, partial(run, short, True), partial(run, short))
        yield ratio(f"Plain FMPy loop / loop, {kind}, 60 s", plain.loop, fast.loop)


def threads(options: argparse.Namespace) -> Iterator[Row]:
    runs = (partial(run, farm_of(25, 40) | {"threads": count}) for count in (1, 2))
    one, two = side_by_side(options.rounds, *runs)
    bits = "same bits" if one.fingerprint == two.fingerprint else "DIFFERENT RESULTS"
    yield ratio(f"One thread / two, 1,000 turbines ({bits})", one.loop, two.loop)


def size(options: argparse.Namespace) -> Iterator[Row]:
    sides = (partial(run, farm_of(*shape)) for shape in ((10, 10), (25, 40), (100, 100)))
    base, *larger = side_by_side(min(options.rounds, 2), *sides)
    for count, cost in zip((1000, 10_000), larger, strict=True):
        what, times = f"per turbine, {count:,} / 100", count / 100
        yield ratio(f"Loop {what}", cost.loop / times, base.loop)
        yield ratio(f"Set-up and loop {what}", cost.total / times, base.total)
        yield ratio(f"Peak memory {what}", cost.megabytes / times, base.megabytes, "MB")


def duration(options: argparse.Namespace) -> Iterator[Row]:
    long, short = side_by_side(options.rounds, partial(run, {"duration": 9000}), partial(run, {}))
    yield ratio("Loop, 9,000 s / 900 s", long.loop, short.loop)
    yield ratio("Peak memory, 9,000 s / 900 s", long.megabytes, short.megabytes, "MB")


def flow(options: argparse.Namespace) -> Iterator[Row]:
    turning = {"speed": 15, "turbulence_intensity": 0.1, "direction": [[0, 270], [900, 315]]}
    rich = {"wind": turning, "wake": {"model": "gaussian", "meandering": True}}
    gaussian, base = side_by_side(options.rounds, partial(run, rich), partial(run, {}))
    yield ratio("Gaussian, meandering, turning 45° / speed case", gaussian.loop, base.loop)
    if (file := SHARED / "data" / "hycon_wind_input.csv").exists():
        (measured,) = side_by_side(1, partial(run, {"wind": {"file": file}, "duration": 7190}))
        yield ratio(
            "Measured turning wind / speed case, per 900 s", measured.loop * 900 / 7190, base.loop
        )


def command(options: argparse.Namespace) -> Iterator[Row]:
    def timed(*words: object) -> float:
        began = time.perf_counter()
        subprocess.run([str(word) for word in words], check=True, capture_output=True)
        return time.perf_counter() - began

    example = [
        Path(sys.executable).with_name("windcosim"),
        "run",
        ROOT / "examples/ten_turbines.yaml",
    ]
    runs, imports = [], []
    with TemporaryDirectory() as folder:
        for number in range(2 * options.rounds):
            runs.append(timed(*example, "--out", Path(folder, str(number))))
            imports.append(timed(sys.executable, "-c", "import numpy, pandas, pyarrow"))
    yield ratio("Warm `windcosim run` / importing NumPy, pandas, PyArrow", min(runs), min(imports))


PARTS = {part.__name__: part for part in (hercules, kernel, threads, size, duration, flow, command)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=",".join(PARTS), help="default: %(default)s")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--hercules-python", help="default: made in .venv-hercules")
    options = parser.parse_args()
    for package in ("orchestrator", "controllers"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as an installed package is
    side_by_side(1, partial(run, {"duration": 1}))  # fills the cache
    for name in options.only.split(","):
        for what, figure, detail in PARTS[name](options):
            print(f"{what:<60}{figure:>9}   {detail}", flush=True)


if __name__ == "__main__":
    main()
