within WindCosim.Control.Functions;
function availablePower "Steady electrical power under the torque law, up to rated"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.Angle extraPitch = 0 "Least pitch in this wind, beyond fine pitch";
  output Units.Power power;
protected
  Units.AngularVelocity speed;
algorithm
  speed := greedySpeed(data, torqueTable, wind, extraPitch);
  power := Components.Functions.clamp(
    data.generatorEfficiency*speed*steadyTorque(data, torqueTable, wind, speed, data.minPitch + extraPitch),
    0, data.ratedPower);
end availablePower;
