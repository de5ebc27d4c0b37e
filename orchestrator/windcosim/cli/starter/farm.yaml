# yaml-language-server: $schema=scenario.schema.json
# The line above lets an editor complete and check the keys.
# Bare numbers are SI, and compass directions are degrees. Units such as MW are understood.

duration: 10 min
warm_up: 1 min               # simulated, but left out of the metrics
sample_time: 1 s             # how often the controller is called
seed: 1                      # another seed gives other gusts

turbine: nrel5mw             # the NREL 5 MW, with blade, shaft and tower loads
layout:
  grid: {rows: 2, columns: 3, spacing: 7 D}    # D is the rotor's diameter; columns run east

wind:
  speed: 11                  # m/s, at hub height
  direction: 270             # from the west, so each row stands in its own wakes
  turbulence_intensity: 0.08
  shear: 0.14                # the wind grows with height to this power
wake: {model: dwm}           # wakes that meander; jensen and gaussian are simpler
sensors: realistic           # the controller reads noisy, late estimates, as on a real farm

# The power asked of the farm: a signal that swings about a base. A constant is `demand: 17 MW`.
demand: {base: 17 MW, amplitude: 1.5 MW}

controller:
  type: my_controller.py:MyController    # or a shipped one, such as greedy, scheduler or apc
  gain: 0.05                 # the other keys are the controller's options
