"""Can a farm support the grid's frequency?"""

from windcosim import Scenario, simulate

scenario = Scenario(
    duration="2 min",
    layout={"grid": {"rows": 2, "columns": 3, "spacing": "7 D"}},
    wind={"speed": 13, "turbulence_intensity": 0.08, "shear": 0.14},
    wake="dwm",
    sensors="realistic",
    demand="60 %",
    grid={"frequency": [[0, 50], [30, 50], [32, 49.8], [70, 49.8], [100, 50]], "droop": "4 %"},
    controller="apc",
)
results = simulate(scenario)
results.plot(["grid_frequency", "farm.power"]).show()
