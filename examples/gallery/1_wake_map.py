"""Where do the wakes go?"""

from windcosim import Scenario, simulate

scenario = Scenario(
    duration=10,
    layout={"grid": {"rows": 2, "columns": 4, "spacing": "6 D"}},
    wind={"speed": 9, "direction": 264, "turbulence_intensity": 0.06},
    wake="dwm",
)
results = simulate(scenario)
results.plot_map(time=10, signal="power").show()
