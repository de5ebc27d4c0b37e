within WindCosim.Control.Functions;
function guardedPitch "A pitch set-point within its range, raised in proportion to any overspeed"
  input Data.Turbine data;
  input Units.Angle setpoint;
  input Units.AngularVelocity speed "Of the generator";
  output Units.Angle pitch;
algorithm
  // 1.2 rad for each 100 % of overspeed. A higher gain would set the tower swinging.
  pitch := Components.Functions.clamp(
    max(setpoint, data.minPitch + 1.2*(speed*(1/(data.maxSpeedRatio*data.ratedGeneratorSpeed)) - 1)),
    data.minPitch, data.maxPitch);
  annotation (Inline=true);
end guardedPitch;
