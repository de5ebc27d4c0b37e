"""What a step of the fatigue MPCs costs, against the cvxpy form of dmpc on the same measurements.

Run: python benchmarks/mpc.py [--turbines 100 1000] [--periods 60]
"""

import argparse
import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Farm, Scada, Scenario, simulate
from windcosim_controllers.fatigue_mpc import Dmpc, Edmpc, Smpc

REFERENCE = "dmpc (cvxpy)"


@dataclass
class SideBySide(Controller):
    """Gives every controller the same measurements, and lets dmpc drive the farm."""

    controllers: Mapping[str, Controller]

    def start(self, farm: Farm) -> Commands | None:
        self.seconds: dict[str, list[float]] = {name: [] for name in self.controllers}
        self.difference = 0.0
        starts = {name: controller.start(farm) for name, controller in self.controllers.items()}
        return starts["dmpc"]

    def step(self, scada: Scada) -> Commands | None:
        commands = {}
        for name, controller in self.controllers.items():
            began = time.process_time()
            commands[name] = controller.step(scada)
            self.seconds[name].append(time.process_time() - began)
        fast, reference = commands["dmpc"], commands[REFERENCE]
        assert fast and reference
        gap = np.asarray(fast.power_setpoint) - np.asarray(reference.power_setpoint)
        self.difference = max(self.difference, np.abs(gap).max())
        return fast


def measure(turbines: int, periods: int) -> None:
    rows = max(d for d in range(1, math.isqrt(turbines) + 1) if turbines % d == 0)
    scenario = Scenario(
        duration=periods,
        layout={"grid": {"rows": rows, "columns": turbines // rows, "spacing": 882}},
        wind={"speed": 15, "turbulence_intensity": 0.1},
        demand=3e6 * turbines,
    )
    race = SideBySide(
        {"dmpc": Dmpc(), REFERENCE: Dmpc(solver="cvxpy"), "edmpc": Edmpc(), "smpc": Smpc()}
    )
    simulate(scenario, controller=race)
    # Medians leave out the periods in which cvxpy sets up a new problem, which favours cvxpy.
    median = {name: np.median(seconds) for name, seconds in race.seconds.items()}
    print(f"{turbines} turbines, {periods} periods, processor time per step")
    for name, seconds in race.seconds.items():
        print(
            f"  {name:13} median {1e3 * median[name]:7.2f} ms,"
            f" longest {1e3 * max(seconds):7.1f} ms,"
            f" {race.controllers[name].metrics()['fallbacks']:.0f} fall-backs"
        )
    print(f"  dmpc is {median[REFERENCE] / median['dmpc']:.0f} times as fast (target: 10 or more)")
    print(f"  its set-points differ by at most {race.difference:.2g} W (target: 100 or less)")
    print(f"  smpc costs {median['smpc'] / median[REFERENCE]:.2f} of a step (target: 10 or less)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--periods", type=int, default=60)
    arguments = parser.parse_args()
    for size in arguments.turbines:
        measure(size, arguments.periods)
