within WindCosim.Components;
model Tower "First bending mode in one direction, starting at rest under its load"
  parameter Units.Length height "Lever arm of the thrust about the base";
  parameter Units.Stiffness stiffness "Force at the top per deflection";
  parameter Units.AngularVelocity frequency "Natural frequency";
  parameter Units.Ratio dampingRatio "Structural damping alone: the rotor adds the aerodynamic part";

  Interfaces.Mount top "Nacelle" annotation (Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.RealOutput moment(unit="N.m") "Elastic bending moment at the base"
    annotation (Placement(transformation(extent={{100,-90},{120,-70}})));

  Units.Length deflection "Of the top, positive downwind";
  Units.Velocity velocity "Of the top";
initial equation
  deflection = top.force/stiffness;
  velocity = 0;
equation
  top.velocity = velocity;
  der(deflection) = velocity;
  der(velocity) = frequency*frequency*(top.force/stiffness - deflection) - 2*dampingRatio*frequency*velocity;
  moment = height*stiffness*deflection;
  annotation (Icon(graphics={
    Polygon(points={{-8,90},{8,90},{20,-90},{-20,-90},{-8,90}}, fillColor={215,215,215}, fillPattern=FillPattern.Solid),
    Line(points={{-60,-90},{60,-90}}, thickness=0.5),
    Text(extent={{-150,-100},{150,-140}}, textString="%name", textColor={0,0,255})}));
end Tower;
