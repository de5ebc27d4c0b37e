"""How much does the wind's direction matter?"""

from windcosim import Scenario, sweep

scenario = Scenario(
    duration=1,  # a run starts in balance, so a steady wind needs no longer
    layout={"grid": {"rows": 1, "columns": 3, "spacing": "5 D"}},
    wind={"speed": 9},
    wake={"model": "dwm", "turbulence_intensity": 0.06},
)
directions = sweep(scenario, {"wind.direction": list(range(248, 293, 2))}, workers=0)
directions.plot("mean_power").show()
