"""The speed targets, each as a ratio of measurements taken side by side.

    python benchmarks/speed.py [--only plants,batch,...] [--rounds 5] [--hercules-python PATH]

Every run has a fresh process and writes a results folder. The sides of a ratio take turns. It is
given twice: between their best rounds, and between their medians.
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
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

WIND = {"speed": 15, "turbulence_intensity": 0.1}
SPEED_CASE = {
    "duration": 900,
    "layout": {"grid": {"rows": 10, "columns": 10, "spacing": 882}},
    "wind": WIND,
    "demand": "300 MW",
    "controller": "scheduler",
}
AVERAGED = {"wind": WIND | {"rotor_sampling": False}}
RICHEST = {"wake": {"model": "dwm"}, "sensors": "realistic"}
MODEL_EXCHANGE = AVERAGED | {
    "turbine": {
        "model": "WindCosim.Turbines.Nrel5MWAveraged",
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


Row = tuple[str, str, str, str, str]
"""What is measured, its best and median ratio, its target, and the best rounds themselves."""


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

    from windcosim import Scenario, Simulation, simulate

    scenario = Scenario.from_dict(SPEED_CASE | changes | {"record": {"interval": 0.1}})
    table = simulate(scenario).turbines
    wind, power = (table[name].to_numpy().reshape(-1, 100) for name in ("wind_speed", "power"))
    with Simulation(scenario) as simulation:
        steps = bare_steps(simulation.farm.turbines[0].fmu, wind, 3e6, 0.1)
    if abs(steps.last_power / power[-1] - 1).max() > 1e-9:
        raise SystemExit("The bare loop did not do the run's work.")
    return Cost(steps.seconds)


def fleet_steps(most_lanes: int, seconds: int = 900) -> Cost:
    """100 default turbines alone, in gusts, with their inputs set and outputs read."""
    import numpy as np

    from windcosim import load_turbine
    from windcosim.fmi import Fleet
    from windcosim.fmi.kernel.group import KernelGroup

    KernelGroup.most_lanes = most_lanes
    fmu, random = load_turbine("nrel5mw").fmu, np.random.default_rng(0)
    across = [role for role in fmu.inflow if role != "wind_direction"]
    with Fleet([fmu] * 100, 0.1, inflow=across) as fleet:
        samples = np.zeros((10, len(fleet.signals), 100))
        samples[:, 0] = random.normal(14, 1.5, 100) + random.normal(0, 0.3, (10, 100))
        inflow = random.normal(0, 0.5, (10, len(across), 100))
        fleet.commands["power_setpoint"][:] = 3e6
        fleet.start(samples[0])
        began = time.perf_counter()
        for _ in range(seconds):
            fleet.advance(samples, inflow)
        return Cost(time.perf_counter() - began, fingerprint=samples.tobytes().hex())


def side_by_side(rounds: int, *sides: Callable[[], Cost]) -> list[tuple[Cost, ...]]:
    """The rounds of each side."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
        costs = [[fresh.submit(side).result() for side in sides] for _ in range(rounds)]
    return list(zip(*costs, strict=True))


@contextmanager
def busy_programs(count: int) -> Iterator[None]:
    programs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for program in programs:
            program.kill()
            program.wait()


def farm_of(rows: int, columns: int) -> dict[str, Any]:
    grid = {"rows": rows, "columns": columns, "spacing": 882}
    return {"layout": {"grid": grid}, "demand": 3e6 * rows * columns}


def ratio(
    what: str,
    top: Sequence[Cost],
    bottom: Sequence[Cost],
    target: str = "",
    *,
    of: str = "loop",
    size: float = 1,
) -> Row:
    """`size` is how many times as much work the top side does."""
    tops, bottoms = ([getattr(cost, of) for cost in side] for side in (top, bottom))
    best, usual = (f"{pick(tops) / size / pick(bottoms):.3g}" for pick in (min, median))
    unit = "MB" if of == "megabytes" else "s"
    return what, best, usual, target, f"{min(tops):.4g} / {min(bottoms):.4g} {unit}"


def require_same_bits(*sides: Sequence[Cost]) -> None:
    if len({cost.fingerprint for side in sides for cost in side}) > 1:
        raise SystemExit("The sides of a ratio gave different results.")


def run_hercules(python: str) -> Cost:
    script = SHARED / "tools" / "hercules_baseline.py"
    done = subprocess.run([python, script], check=True, capture_output=True, text=True)
    return Cost(900 * json.loads(done.stdout.splitlines()[-1])["wall_per_simulated_second"])


def hercules_python() -> str:
    python = ROOT / ".venv-hercules" / "bin" / "python"
    venv.create(python.parents[1], with_pip=True)
    packages = ["nlr-hercules==2.2", "numpy<2.3"]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    return str(python)


def plants(options: argparse.Namespace) -> Iterator[Row]:
    sides = [partial(run, keys) for keys in (AVERAGED, {}, RICHEST)]
    if SHARED.is_dir():
        sides.append(partial(run_hercules, options.hercules_python or hercules_python()))
    averaged, default, richest, *hercules = side_by_side(options.rounds, *sides)
    if hercules:
        yield ratio("Hercules / rotor_sampling: false", hercules[0], averaged, ">= 600")
        yield ratio("Hercules / default plant", hercules[0], default, ">= 250")
    else:
        yield "Hercules", "", "", "", "skipped: ../shared/tools is absent"
    yield ratio("dwm and realistic sensors / default plant", richest, default, "<= 2")
    peaks = [cost.megabytes for cost in default]
    yield (
        "Peak memory of the speed case, MB",
        f"{min(peaks):.0f}",
        f"{median(peaks):.0f}",
        "< 500",
        "",
    )


def batch(options: argparse.Namespace) -> Iterator[Row]:
    sides = side_by_side(options.rounds, *(partial(fleet_steps, lanes) for lanes in (1, 4, 8)))
    require_same_bits(*sides)
    yield ratio("Standard calls / batch step", sides[0], sides[2], ">= 2.5")
    yield ratio("Standard calls / batch step in at most 4 lanes (AVX2)", *sides[:2], ">= 2.5")


def size(options: argparse.Namespace) -> Iterator[Row]:
    farms = ({}, farm_of(25, 40), farm_of(100, 100) | {"duration": 180})
    base, *larger = side_by_side(min(options.rounds, 3), *(partial(run, keys) for keys in farms))
    for count, work, costs in zip((1000, 10_000), (10, 20), larger, strict=True):
        yield ratio(
            f"Loop per turbine and second, {count:,} / 100", costs, base, "<= 1.2", size=work
        )
        what = f"Peak memory per turbine, {count:,} / 100"
        yield ratio(what, costs, base, "<= 1.2", of="megabytes", size=count / 100)


def duration(options: argparse.Namespace) -> Iterator[Row]:
    sides = side_by_side(min(options.rounds, 3), partial(run, {"duration": 9000}), partial(run, {}))
    yield ratio("Loop, 9,000 s / 900 s", sides[0], sides[1], "<= 11")
    yield ratio("Peak memory, 9,000 s / 900 s", sides[0], sides[1], "<= 1.2", of="megabytes")


def threads(options: argparse.Namespace) -> Iterator[Row]:
    farm = farm_of(25, 40) | {"duration": 200}
    runs = [partial(run, farm | {"threads": count}) for count in (1, 2)]
    for busy, where, target in ((0, "idle", ">= 1.35"), (2, "beside two busy programs", ">= 0.9")):
        with busy_programs(busy):
            one, two = side_by_side(options.rounds, *runs)
        require_same_bits(one, two)
        yield ratio(f"One thread / two, 1,000 turbines, {where}", one, two, target)


def kernel(options: argparse.Namespace) -> Iterator[Row]:
    for kind, keys in (("co-simulation", AVERAGED), ("model exchange", MODEL_EXCHANGE)):
        medium, short = keys | {"duration": 300}, keys | {"duration": 20}
        loop, steps = side_by_side(
            min(options.rounds, 3), partial(run, medium), partial(bare, medium)
        )
        yield ratio(f"Loop / bare standard calls in C, {kind}", loop, steps)
        plain, fast = side_by_side(1, partial(run, short, True), partial(run, short))
        yield ratio(f"Plain FMPy loop / loop, {kind}", plain, fast)


def flow(options: argparse.Namespace) -> Iterator[Row]:
    turning = WIND | {"direction": [[0, 270], [900, 315]]}
    rich = {"wind": turning, "wake": {"model": "gaussian", "meandering": True}}
    gaussian, base = side_by_side(min(options.rounds, 3), partial(run, rich), partial(run, {}))
    yield ratio("Gaussian, meandering, turning 45° / speed case", gaussian, base)
    if (file := SHARED / "data" / "hycon_wind_input.csv").exists():
        (measured,) = side_by_side(1, partial(run, {"wind": {"file": file}, "duration": 7190}))
        yield ratio(
            "Measured turning wind / speed case, per second", measured, base, size=7190 / 900
        )


def command(options: argparse.Namespace) -> Iterator[Row]:
    def timed(*words: object) -> Cost:
        began = time.perf_counter()
        subprocess.run([str(word) for word in words], check=True, capture_output=True)
        return Cost(time.perf_counter() - began)

    example = [
        Path(sys.executable).with_name("windcosim"),
        "run",
        ROOT / "examples/ten_turbines.yaml",
    ]
    runs, imports = [], []
    with TemporaryDirectory() as folder:
        for number in range(options.rounds):
            runs.append(timed(*example, "--out", Path(folder, str(number))))
            imports.append(timed(sys.executable, "-c", "import numpy, pandas, pyarrow"))
    yield ratio("Warm `windcosim run` / importing NumPy, pandas, PyArrow", runs, imports)


PARTS = {
    part.__name__: part for part in (plants, batch, size, duration, threads, kernel, flow, command)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=",".join(PARTS), help="default: %(default)s")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--hercules-python", help="default: made in .venv-hercules")
    options = parser.parse_args()
    names = options.only.split(",")
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part '{unknown[0]}'; choose from {', '.join(PARTS)}")
    for package in ("orchestrator", "controllers"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as an installed package is
    # This fills the cache.
    side_by_side(1, *(partial(run, keys | {"duration": 1}) for keys in ({}, AVERAGED)))
    line = "{:<58}{:>8}{:>8}{:>9}   {}".format
    print(line("", "best", "median", "target", "best rounds"))
    for name in names:
        for row in PARTS[name](options):
            print(line(*row), flush=True)


if __name__ == "__main__":
    main()
