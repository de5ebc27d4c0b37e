within WindCosim.Control.Functions;
function torqueDemand "The torque law, capped at a power; with the blades pitched, that power outright"
  input Data.Turbine data;
  input Units.AngularVelocity speed "Of the generator";
  input Units.Angle pitch;
  input Units.Power power "Electrical, from zero to rated";
  output Units.Torque torque;
algorithm
  // From half of region3Pitch to all of it, the law is read at up to a quarter more speed.
  // That lifts it above the cap, yet still unloads a slow rotor.
  torque := min(
    torqueLaw(data, speed*(1 + 0.25*Components.Functions.clamp((pitch - data.minPitch)*(2/data.region3Pitch) - 1, 0, 1))),
    power/(data.generatorEfficiency*max(speed, data.torqueStartSpeed)));
  annotation (Inline=true);
end torqueDemand;
