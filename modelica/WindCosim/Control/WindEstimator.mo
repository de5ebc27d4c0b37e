within WindCosim.Control;
block WindEstimator "Finds the wind that balances the torques on the drivetrain"
  parameter Data.Turbine data "Turbine constants";
  constant Real torqueTable[:, :] "Rotor torque coefficient";
  constant Real thrustTable[:, :] "Rotor thrust coefficient";
  constant Boolean inflowLags "Allow for an induced wind that lags, which adds torque after each move of the pitch";

  input Units.AngularVelocity generatorSpeed "Measured";
  input Units.Torque generatorTorque "Measured";
  input Units.Angle pitch "Measured";
  input Units.Velocity anemometer "Read only at the start, and while the rotor all but stands";

  Units.Velocity wind "The aligned wind that would give the rotor's torque";
  Units.AngularVelocity speed "The generator speed that the estimate predicts";
  Units.Ratio induction "The estimator's own account of the induced wind, over the wind";
protected
  parameter Units.Inertia inertia = data.generatorInertia + data.rotorInertia/max(data.gearRatio*data.gearRatio, 1e-6)
    "About the fast shaft";
  parameter Real sensitivity = 0.08*data.airDensity*Units.pi*data.rotorRadius^3/max(data.gearRatio, 1e-6)
    "Torque per wind and per change of wind: about the same at all operating points";
  Units.Velocity positiveWind;
  Units.AngularVelocity surprise;
  Units.Ratio steadyInduction;
  Units.Torque lagTorque "On the fast shaft, from the blades' lift";
initial equation
  wind = anemometer;
  speed = generatorSpeed;
  induction = steadyInduction;
equation
  positiveWind = max(wind, 1);
  surprise = generatorSpeed - speed;
  steadyInduction = if inflowLags then 0.5 - 0.5*sqrt(1 - Components.Functions.clamp(Components.Functions.rotorCoefficient(
    thrustTable, data.rotorRadius/data.gearRatio*generatorSpeed/positiveWind, pitch, false), -1, 0.96)) else 0;
  der(induction) = (steadyInduction - induction)*positiveWind/(data.inflowLag*data.rotorRadius);
  lagTorque = 1.5*data.airDensity*data.bladeLiftSlope*data.bladeLever/data.gearRatio*positiveWind*positiveWind*(steadyInduction - induction);
  der(speed) = (Functions.steadyTorque(data, torqueTable, positiveWind, generatorSpeed, pitch) + lagTorque - generatorTorque)/inertia
    + 1.4*data.estimatorBandwidth*surprise;
  der(wind) = if noEvent(generatorSpeed < 0.8*data.torqueStartSpeed) then data.estimatorBandwidth*(anemometer - wind)
    else data.estimatorBandwidth^2*inertia/sensitivity*surprise/positiveWind;
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end WindEstimator;
