within WindCosim.Control.Functions;
function greedySpeed "Steady generator speed under the torque law, up to the rated speed"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.Angle extraPitch = 0 "Least pitch in this wind, beyond fine pitch";
  output Units.AngularVelocity speed;
protected
  Units.Torque torque;
algorithm
  speed := Components.Functions.clamp(data.optimalTipSpeedRatio*data.gearRatio/data.rotorRadius*wind,
    data.torqueStartSpeed, data.region3Speed);
  // The guess is good in region 2, and on the steep lines around it each pass gains a digit.
  for pass in 1:2 loop
    if speed < data.ratedGeneratorSpeed then
      torque := max(steadyTorque(data, torqueTable, wind, speed, data.minPitch + extraPitch), 0);
      speed := min(data.synchronousSpeed + torque/data.region25Slope,
        max(data.torqueStartSpeed + torque/data.region15Slope, sqrt(torque/data.region2Gain)));
    end if;
  end for;
  speed := min(speed, data.ratedGeneratorSpeed);
end greedySpeed;
