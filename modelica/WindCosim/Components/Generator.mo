within WindCosim.Components;
model Generator "Generator and converter: a torque source with a lag and limits"
  parameter Units.Ratio efficiency "Electrical over mechanical power";
  parameter Units.Time lag "Time constant of the torque";
  parameter Units.Torque maxTorque "Largest torque";
  parameter Units.TorqueRate maxTorqueRate "Fastest change of torque";
  parameter Units.AngularVelocity fullTorqueSpeed
    "Below this speed the largest torque fades, so that the shaft is never driven backwards";

  Interfaces.RealInput reference(unit="N.m") "Torque asked for"
    annotation (Placement(transformation(origin={0,-120}, extent={{-20,-20},{20,20}}, rotation=90)));
  Interfaces.RealOutput speed(unit="rad/s") "Measured speed"
    annotation (Placement(transformation(extent={{100,-70},{120,-50}})));
  Interfaces.Shaft shaft "Fast shaft" annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));

  input Units.Ratio connected = 1 "0 while the breaker is open";

  Units.Torque torque(nominal=1e4) "Air-gap torque, which brakes the shaft while the breaker is closed";
  Units.Power power "Electrical power";
protected
  Units.Torque target "The reference within its limits";
initial equation
  torque = target;
equation
  target = Functions.clamp(reference, 0, connected*maxTorque*Functions.clamp(speed/fullTorqueSpeed, 0, 1));
  der(torque) = Functions.clamp((target - torque)/lag, -maxTorqueRate, maxTorqueRate);
  speed = shaft.speed;
  shaft.torque = connected*torque;
  power = efficiency*shaft.torque*speed;
  annotation (Icon(graphics={
    Ellipse(extent={{-90,90},{90,-90}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-60,50},{60,-50}}, textString="G"),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end Generator;
