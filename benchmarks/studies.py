"""How a sweep scales with workers, and whether its memory stays flat.

python benchmarks/studies.py [--cases 200] [--small-cases 2000]
"""

import argparse
import time
from tempfile import TemporaryDirectory

import psutil
from speed import SPEED_CASE

from windcosim import Scenario, sweep

SMALL_CASE = {
    "duration": 10,
    "layout": {"x": [0, 882], "y": [0, 0]},
    "wind": {"speed": 10, "turbulence_intensity": 0.1},
}


def seconds_on(workers: int, cases: int) -> float:
    """The whole sweep, with the workers' start and every case stored."""
    with TemporaryDirectory() as folder:
        began = time.perf_counter()
        sweep(Scenario.from_dict(SPEED_CASE), seeds=cases, out=folder, workers=workers)
        return time.perf_counter() - began


def megabytes_along(cases: int) -> dict[float, float]:
    """The resident memory of this process and its worker, after a tenth of the cases and all."""
    marks = {}

    def note(done: float, total: float) -> None:
        if done in (cases // 10, cases):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            marks[done] = sum(process.memory_info().rss for process in family) / 1e6

    with TemporaryDirectory() as folder:
        sweep(Scenario.from_dict(SMALL_CASE), seeds=cases, out=folder, workers=1, progress=note)
    return marks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--small-cases", type=int, default=2000)
    options = parser.parse_args()
    (early, before), (late, after) = megabytes_along(options.small_cases).items()
    print(
        f"Memory after {late} small cases / {early}: {after / before:.3f}  "
        f"({after:.0f} / {before:.0f} MB)"
    )
    two, one = (seconds_on(workers, options.cases) for workers in (2, 1))
    print(
        f"{options.cases} speed cases on 2 workers / 1: {two / one:.3f}  ({two:.1f} / {one:.1f} s)"
    )


if __name__ == "__main__":
    main()
