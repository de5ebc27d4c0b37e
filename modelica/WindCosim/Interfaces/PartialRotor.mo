within WindCosim.Interfaces;
partial model PartialRotor "Rotor aerodynamics, given a law for the torque and thrust coefficients"
  parameter Units.Length radius "Rotor radius";
  parameter Units.Density airDensity = 1.225 "Air density";
  parameter Units.Ratio yawLossExponent = 1.88 "Power falls as cos(yaw) to this exponent";

  RealInput windSpeed(unit="m/s") "Wind averaged over the rotor disc"
    annotation (Placement(transformation(extent={{-140,40},{-100,80}})));
  RealInput pitch(unit="rad") "Collective blade pitch"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  RealInput yaw(unit="rad") "Misalignment from the wind"
    annotation (Placement(transformation(extent={{-140,-80},{-100,-40}})));
  RealOutput effectiveWind(unit="m/s") "The aligned wind that would give the same power"
    annotation (Placement(transformation(extent={{100,50},{120,70}})));
  Shaft hub "Slow shaft" annotation (Placement(transformation(extent={{90,-10},{110,10}})));
  Mount nacelle "Tower top" annotation (Placement(transformation(extent={{-10,-110},{10,-90}})));

  input Units.Ratio windScale = 1 "On the wind, to fit the power of another rotor";
  input Units.Ratio thrustScale = 1 "On the thrust, likewise";

  Units.Velocity alignedWind "The effective wind before windScale";
  Units.Velocity relativeWind "Effective wind as the moving nacelle meets it";
  Units.Ratio tipSpeedRatio "Blade tip speed over the relative wind";
  Units.Ratio cq "Torque coefficient, Cp over the tip-speed ratio, on the relative wind";
  Units.Ratio ct "Thrust coefficient on the relative wind";
  Units.Torque torque "Aerodynamic torque";
  Units.Force thrust "Aerodynamic thrust";
  Units.Ratio thrustCoefficient "Thrust coefficient on the whole wind, as the wake feels it";
protected
  Units.Ratio alignment "cos(yaw)^(yawLossExponent/3), as a parabola";
  Units.Force discForce "Dynamic pressure times the swept area";
equation
  alignment = max(1 - yawLossExponent/6*yaw*yaw, 0);
  alignedWind = alignment*windSpeed;
  effectiveWind = windScale*alignedWind;
  relativeWind = max(effectiveWind - nacelle.velocity, Units.calm);
  tipSpeedRatio = radius*hub.speed/relativeWind;

  discForce = 0.5*airDensity*Units.pi*radius*radius*relativeWind*relativeWind;
  torque = discForce*radius*cq;
  thrust = thrustScale*discForce*ct;
  thrustCoefficient = thrustScale*windScale*windScale*alignment*alignment*ct;

  hub.torque = -torque;
  nacelle.force = -thrust;
  annotation (Icon(graphics={
    Polygon(points={{0,0},{-12,24},{0,92},{8,24},{0,0}}, fillColor={215,215,215}, fillPattern=FillPattern.Solid),
    Polygon(points={{0,0},{-15,-22},{-80,-46},{-25,-5},{0,0}}, fillColor={215,215,215}, fillPattern=FillPattern.Solid),
    Polygon(points={{0,0},{27,-2},{80,-46},{17,-19},{0,0}}, fillColor={215,215,215}, fillPattern=FillPattern.Solid),
    Ellipse(extent={{-8,8},{8,-8}}, fillColor={95,95,95}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end PartialRotor;
