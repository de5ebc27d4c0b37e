# NREL 5 MW reference turbine, following pitch and torque set-points.
model: WindCosim.Turbines.Nrel5MWDirect
averaged_model: WindCosim.Turbines.Nrel5MWDirectAveraged
rotor_diameter: 126
hub_height: 90
rated_power: 5 MW
