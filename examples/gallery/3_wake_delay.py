"""How soon does a turbine feel what its neighbour does?"""

from windcosim import Commands, Scenario, Simulation

scenario = Scenario(
    duration="5 min",
    layout={"x": [0, "7 D"], "y": [0, 0]},
    wind={"speed": 9},
    wake={"model": "dwm", "turbulence_intensity": 0.06, "meandering": False},
)
with Simulation(scenario) as simulation:
    while not simulation.done:
        simulation.step(Commands(stop=[simulation.scada.time >= 30, False]))
simulation.results.plot(["power", "wind_speed"]).show()
