within WindCosim.Control.Functions;
function speedReference "Speed that the pitch loop holds when derating at the optimal tip-speed ratio"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.Power power "Set-point";
  input Units.Angle extraPitch = 0 "Least pitch in this wind, beyond fine pitch";
  output Units.AngularVelocity speed "Of the generator";
algorithm
  speed := if power < availablePower(data, torqueTable, wind, extraPitch)
    then greedySpeed(data, torqueTable, wind, extraPitch) else data.ratedGeneratorSpeed;
end speedReference;
