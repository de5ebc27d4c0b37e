within WindCosimAdapters;
model ShaftToFlange "Rigid, massless joint between a shaft and a rotational flange"
  WindCosim.Interfaces.Shaft shaft "WindCosim's side, which carries speed"
    annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  Modelica.Mechanics.Rotational.Interfaces.Flange_b flange(phi(start=0, fixed=true))
    "The standard library's side, which carries an angle"
    annotation (Placement(transformation(extent={{90,-10},{110,10}})));
equation
  der(flange.phi) = shaft.speed;
  shaft.torque + flange.tau = 0;
  annotation (Icon(graphics={
    Rectangle(extent={{-100,8},{100,-8}}, fillColor={192,192,192}, fillPattern=FillPattern.HorizontalCylinder),
    Text(extent={{-150,70},{150,30}}, textString="%name", textColor={0,0,255})}));
end ShaftToFlange;
