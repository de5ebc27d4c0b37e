within WindCosim.Control.Functions;
function trimSpeed "Steady generator speed at the least pitch, or the reference where the rotor would pass it"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.Power power "Electrical, from zero to rated";
  input Units.AngularVelocity reference "Of the pitch loop";
  input Units.Angle leastPitch;
  input Units.Angle extraPitch = 0 "Least pitch in this wind, beyond fine pitch";
  output Units.AngularVelocity speed;
protected
  Units.AngularVelocity step;
algorithm
  speed := reference;
  if steadyTorque(data, torqueTable, wind, speed, leastPitch) < torqueDemand(data, speed, leastPitch - extraPitch, power) then
    step := 0.5*reference;
    speed := step;
    for halving in 1:44 loop
      step := 0.5*step;
      speed := if steadyTorque(data, torqueTable, wind, speed, leastPitch)
        > torqueDemand(data, speed, leastPitch - extraPitch, power) then speed + step else speed - step;
    end for;
  end if;
end trimSpeed;
