within WindCosim.Control.Functions;
function trimPitch "Steady pitch that sheds the torque which the generator does not take"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.Power power "Electrical, from zero to rated";
  input Units.AngularVelocity reference "Of the pitch loop";
  input Units.Angle leastPitch;
  input Units.Angle extraPitch = 0 "Least pitch in this wind, beyond fine pitch";
  output Units.Angle pitch;
protected
  Units.Angle step;
algorithm
  pitch := leastPitch;
  if steadyTorque(data, torqueTable, wind, reference, pitch) > torqueDemand(data, reference, pitch - extraPitch, power) then
    step := 0.5*(data.maxPitch - leastPitch);
    pitch := leastPitch + step;
    for halving in 1:44 loop
      step := 0.5*step;
      pitch := if steadyTorque(data, torqueTable, wind, reference, pitch)
        > torqueDemand(data, reference, pitch - extraPitch, power) then pitch + step else pitch - step;
    end for;
  end if;
end trimPitch;
