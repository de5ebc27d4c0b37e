within WindCosim.Components;
block TowerBase "The moments at the tower's base, which does not turn with a nacelle that is steered aside"
  parameter Data.Turbine data "Turbine constants";

  input Units.Velocity windSpeed;
  input Units.Angle offset "Of the nacelle from the direction that it tracks";
  input Units.Torque foreAftMode "Base moment of the first mode along the shaft";

  Interfaces.RealInput sideMode(unit="N.m") "And of that across it"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealInput tiltMoment(unit="N.m") "Of the rotor"
    annotation (Placement(transformation(extent={{-140,40},{-100,80}})));
  Interfaces.RealInput rollMoment(unit="N.m") "Of the rotor"
    annotation (Placement(transformation(extent={{-140,-80},{-100,-40}})));
  Interfaces.RealOutput foreAft(unit="N.m") "Downwind"
    annotation (Placement(transformation(extent={{100,30},{120,50}})));
  Interfaces.RealOutput sideToSide(unit="N.m") "To the right, looking downwind"
    annotation (Placement(transformation(extent={{100,-50},{120,-30}})));
protected
  Units.Torque alongShaft;
  Units.Torque acrossShaft;
  Real cosOffset;
  Real sinOffset;
equation
  cosOffset = cos(offset);
  sinOffset = sin(offset);
  // A moment at the top bends a mode more than a force of the same moment does. Higher modes take that back.
  alongShaft = foreAftMode - (data.towerTopSlope - 1)*tiltMoment + data.overhangMoment;
  acrossShaft = sideMode - (data.towerTopSlope - 1)*rollMoment;
  foreAft = alongShaft*cosOffset + acrossShaft*sinOffset
    + 0.5*data.airDensity*data.towerDrag*windSpeed*windSpeed;
  sideToSide = acrossShaft*cosOffset - alongShaft*sinOffset;
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end TowerBase;
