# Needs OpenModelica and the Modelica Standard Library.
duration: 120
layout: {x: [0], y: [0]}
wind: {speed: 14, turbulence_intensity: 0.1}
turbine:
  model: FanCooled
  sources: [FanCooled.mo]
  rotor_diameter: 126
  hub_height: 90
  rated_power: 5 MW
  settle: 60 # the turbine's own trim does not know of the fan
record: {variables: [fan_power]}
