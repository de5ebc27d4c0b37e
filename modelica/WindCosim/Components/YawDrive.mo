within WindCosim.Components;
block YawDrive "Turns the nacelle to an offset from the direction that it tracks, at a limited rate"
  parameter Units.Time lag "Time constant of the final approach";
  parameter Units.Angle maxYaw "Largest misalignment to either side";
  parameter Units.AngularVelocity maxRate "Speed of the drive";

  Interfaces.RealInput reference(unit="rad") "Misalignment asked for"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealOutput yaw(unit="rad") "Misalignment, positive anticlockwise seen from above"
    annotation (Placement(transformation(extent={{100,-10},{120,10}})));
  Units.AngularVelocity rate "Of that misalignment";
protected
  Units.Angle target "The reference within its limits";
initial equation
  yaw = target;
equation
  target = Functions.clamp(reference, -maxYaw, maxYaw);
  der(yaw) = rate;
  rate = Functions.clamp((target - yaw)/lag, -maxRate, maxRate);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Ellipse(extent={{-50,50},{50,-50}}),
    Line(points={{-70,-30},{70,30}}, thickness=0.5, arrow={Arrow.None,Arrow.Filled}),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end YawDrive;
