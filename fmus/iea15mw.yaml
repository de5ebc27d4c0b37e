# IEA 15 MW reference turbine, following a power set-point.
model: WindCosim.Turbines.Iea15MW
averaged_model: WindCosim.Turbines.Iea15MWAveraged
rotor_diameter: 241.94
hub_height: 150
rated_power: 15 MW
