"""What does a wake do to the blades behind it?"""

from windcosim import Scenario, sweep

scenario = Scenario(
    duration="10 min",
    layout={"x": [0, "5 D"], "y": [0, 0]},
    wind={"speed": 9, "turbulence_intensity": 0.06, "shear": 0.14},
    wake="dwm",
)
offsets = [-252, -189, -126, -63, 0, 63, 126, 189, 252]  # m; the rotor is 126 m across
loads = sweep(scenario, {"layout.y.1": offsets}, workers=0)
loads.plot("blade_flap_del").show()
