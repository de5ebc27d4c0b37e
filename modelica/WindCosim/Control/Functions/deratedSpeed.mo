within WindCosim.Control.Functions;
function deratedSpeed "Speed that the pitch loop holds: rated, unless both wind and set-point are small"
  input Data.Turbine data;
  input Units.AngularVelocity best "Of the generator, at the optimal tip-speed ratio";
  input Units.Ratio share "The set-point, over rated power";
  output Units.AngularVelocity speed "Of the generator";
algorithm
  // A light wind cannot drive an unloaded rotor to rated speed, so it would freewheel at fine pitch
  // with more thrust than in operation. Near the optimal tip-speed ratio it is pitched out instead.
  speed := min(data.ratedGeneratorSpeed, (1 + 10*share)*max(best, data.torqueStartSpeed));
  annotation (Inline=true);
end deratedSpeed;
