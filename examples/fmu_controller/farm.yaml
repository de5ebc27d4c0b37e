# A farm controller written in Modelica. The run compiles it to an FMU.
duration: 120
layout: {x: [0, 900, 1800], y: [0, 0, 0]}
wind: {speed: 13, turbulence_intensity: 0.1}
demand: [[0, 9 MW], [60, 9 MW], [70, 7 MW]]
controller:
  type: FarmControl.mo # or an FMU from any tool, such as FarmControl.fmu
  signals: # `demand` needs no line, and the model declares its units
    power: P
    available_power: Pavail
    power_setpoint: Pref
  parameters: {gain: 0.1}
