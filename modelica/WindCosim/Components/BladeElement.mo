within WindCosim.Components;
block BladeElement "How a blade's forces change with its own wind, before the induced wind can follow"
  parameter Data.Turbine data "Turbine constants";

  input Units.Velocity axialFlow "Of the air through the rotor";
  input Units.Velocity pathFlow "Of the air against the blade's path";
  input Units.Force normalForce "In that flow, downwind";
  input Units.Force drivingForce "In that flow, forwards";

  Units.Damping normalPerGust;
  Units.Damping normalPerHeadwind;
  Units.Damping drivingPerGust;
  Units.Damping drivingPerHeadwind;
protected
  Real square(unit="m2/s2") "Of the flow's speed, kept positive";
  Real inverse(unit="s2/m2");
  Units.Damping lift "Per flow speed and angle of attack";
  Units.Force normalPerAngle "More lift, and the forces turned with the flow";
  Units.Force drivingPerAngle;
equation
  square = pathFlow*pathFlow + axialFlow*axialFlow + 1;
  inverse = 1/square;
  lift = 0.5*data.airDensity*data.bladeLiftSlope*sqrt(square);
  normalPerAngle = lift*pathFlow - drivingForce;
  drivingPerAngle = lift*axialFlow + normalForce;

  // A gust or a headwind makes the flow faster, and changes its angle.
  normalPerGust = (2*normalForce*axialFlow + normalPerAngle*pathFlow)*inverse;
  normalPerHeadwind = (2*normalForce*pathFlow - normalPerAngle*axialFlow)*inverse;
  drivingPerGust = (2*drivingForce*axialFlow + drivingPerAngle*pathFlow)*inverse;
  drivingPerHeadwind = (2*drivingForce*pathFlow - drivingPerAngle*axialFlow)*inverse;
end BladeElement;
