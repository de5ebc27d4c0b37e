within WindCosim.Control;
block WindEstimator "Finds the wind that balances the torques on the drivetrain"
  parameter Data.Turbine data "Turbine constants";
  constant Real torqueTable[:, :] "Rotor torque coefficient";

  input Units.AngularVelocity generatorSpeed "Measured";
  input Units.Torque generatorTorque "Measured";
  input Units.Angle pitch "Measured";
  input Units.Velocity anemometer "Read only at the start, and while the rotor all but stands";

  Units.Velocity wind "The aligned wind that would give the rotor's torque";
  Units.AngularVelocity speed "The generator speed that the estimate predicts";
protected
  parameter Units.Inertia inertia = data.generatorInertia + data.rotorInertia/(data.gearRatio*data.gearRatio)
    "About the fast shaft";
  parameter Real sensitivity = 0.08*data.airDensity*Units.pi*data.rotorRadius^3/data.gearRatio
    "Torque per wind and per change of wind: about the same at all operating points";
  Units.Velocity positiveWind;
  Units.AngularVelocity surprise;
initial equation
  wind = anemometer;
  speed = generatorSpeed;
equation
  positiveWind = max(wind, 1);
  surprise = generatorSpeed - speed;
  der(speed) = (Functions.steadyTorque(data, torqueTable, positiveWind, generatorSpeed, pitch) - generatorTorque)/inertia
    + 1.4*data.estimatorBandwidth*surprise;
  der(wind) = if noEvent(generatorSpeed < 0.8*data.torqueStartSpeed) then data.estimatorBandwidth*(anemometer - wind)
    else data.estimatorBandwidth^2*inertia/sensitivity*surprise/positiveWind;
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end WindEstimator;
