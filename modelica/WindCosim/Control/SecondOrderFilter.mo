within WindCosim.Control;
block SecondOrderFilter "Low-pass filter of a speed, starting at rest"
  parameter Units.AngularVelocity frequency "Corner";
  parameter Units.Ratio dampingRatio "Of its two poles";

  input Units.AngularVelocity speed "Measured";

  Units.AngularVelocity filtered;
  Real rate(unit="rad/s2") "Of the filtered speed";
initial equation
  filtered = speed;
  rate = 0;
equation
  der(filtered) = rate;
  der(rate) = frequency*(frequency*(speed - filtered) - 2*dampingRatio*rate);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Line(points={{-80,40},{0,40},{70,-60}}, color={0,0,127}),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end SecondOrderFilter;
