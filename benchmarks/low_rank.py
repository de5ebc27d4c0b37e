"""How the cost of `low_rank` grows with the farm: its design, its start and one step.

    python benchmarks/low_rank.py

Times are CPU time of this process: the least of 20 designs, and the median of 50 steps.
"""

import time
from collections.abc import Callable
from functools import partial

from windcosim import Scenario, Simulation
from windcosim_controllers.low_rank import LowRank

SIZES = (5, 100, 1_000, 10_000)
STEPS = 50


def least_seconds(work: Callable[[], object], tries: int) -> float:
    seconds = []
    for _ in range(tries):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return min(seconds)


def measure(size: int) -> tuple[float, float]:
    """Seconds for `start`, which holds the whole design, and for a step in a running farm."""
    columns = min(size, 100)
    scenario = Scenario(
        duration=STEPS,
        layout={"grid": {"rows": size // columns, "columns": columns, "spacing": "7 D"}},
        wind={"speed": 10, "turbulence_intensity": 0.08},
        wake={"model": "none"},
        demand=2e6 * size,
    )
    controller, steps = LowRank(), []
    with Simulation(scenario, controller) as simulation:
        start = least_seconds(partial(LowRank().start, simulation.farm), tries=20)
        while not simulation.done:
            began = time.process_time()
            commands = controller.step(simulation.scada)
            steps.append(time.process_time() - began)
            simulation.step(commands)
    return start, sorted(steps)[len(steps) // 2]


def main() -> None:
    print("turbines  design ms  against 5  step µs  step ns/turbine  against the size before")
    first_start, previous = None, None
    for size in SIZES:
        start, step = measure(size)
        first_start = first_start or start
        growth = f"{step / previous[1]:.1f}x for {size // previous[0]}x" if previous else ""
        print(
            f"{size:8}  {1e3 * start:9.1f}  {start / first_start:8.2f}x  {1e6 * step:7.0f}  "
            f"{1e9 * step / size:15.0f}  {growth}"
        )
        previous = size, step


if __name__ == "__main__":
    main()
