"""Does following a demand need feedback?"""

from windcosim import Scenario, compare

scenario = Scenario(
    duration="10 min",
    layout={"grid": {"rows": 2, "columns": 3, "spacing": "5 D"}},
    wind={"speed": 10, "turbulence_intensity": 0.08, "shear": 0.14},
    wake="dwm",
    sensors="realistic",
    demand={"base": "12 MW", "amplitude": "1.5 MW"},
)
comparison = compare(scenario, ["scheduler", "apc"], seeds=1, workers=0)
comparison.plot("power").show()
