within WindCosim.Control.Functions;
function steadyTorque "Aerodynamic torque on a still tower, referred to the fast shaft"
  input Data.Turbine data;
  input Real torqueTable[:, :];
  input Units.Velocity wind "Positive";
  input Units.AngularVelocity speed "Of the generator";
  input Units.Angle pitch;
  output Units.Torque torque;
algorithm
  torque := 0.5*data.airDensity*Units.pi*data.rotorRadius*data.rotorRadius*(data.rotorRadius/data.gearRatio)
    *wind*wind*Components.Functions.rotorCoefficient(
      torqueTable, data.rotorRadius/data.gearRatio*speed/wind, pitch, true);
  annotation (Inline=true);
end steadyTorque;
