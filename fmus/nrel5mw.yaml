# NREL 5 MW reference turbine, following a power set-point.
model: WindCosim.Turbines.Nrel5MW
averaged_model: WindCosim.Turbines.Nrel5MWAveraged
rotor_diameter: 126
hub_height: 90
rated_power: 5 MW
