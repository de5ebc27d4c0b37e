within WindCosim.Control;
block YawController "Turns the nacelle after the vane's mean, once that leaves a dead band"
  parameter Data.Turbine data "Turbine constants";

  input Units.Bearing windDirection "Where the mean wind comes from";
  input Units.Angle eddy "By which turbulence turns the wind anticlockwise";
  input Units.Angle offset "From the tracked direction, as the yaw drive holds it";
  input Units.AngularVelocity offsetRate "Takes its share of the drive's speed first";
  Interfaces.RealOutput misalignment(unit="rad") "Of the nacelle from the wind, which the vane shows"
    annotation (Placement(transformation(extent={{100,-10},{120,10}})));

  Units.Bearing tracked "The direction that the nacelle faces when it has no offset";
  Units.Bearing meanDirection "The heading plus the vane, low-pass filtered";
  Units.Bearing heading "Of the nacelle, from 0 to 360";
protected
  constant Units.Time turningAverage = 4 "The mean is shorter during a turn, so that it ends on the wind";
  constant Units.Angle arrived = 0.25*Units.degree "A turn ends this close to the mean";
  constant Units.Time latchTime = 0.2;
  Real latch "Positive during a turn. It holds itself, which gives hysteresis without a discrete state";
  Units.Angle error;
  Units.AngularVelocity spareRate;
initial equation
  tracked = windDirection;
  meanDirection = windDirection;
  latch = -1;
equation
  misalignment = offset + Units.degree*Components.Functions.turn(tracked, windDirection) - eddy;
  heading = 180 + Components.Functions.turn(180, tracked - offset/Units.degree);
  der(meanDirection) = (Components.Functions.turn(meanDirection, windDirection) - eddy*(1/Units.degree))
    *(if noEvent(latch > 0) then 1/turningAverage else 1/data.vaneAveragingTime);
  error = Units.degree*(meanDirection - tracked);
  der(latch) = ((if noEvent(abs(error) > (if latch > 0 then arrived else data.yawDeadBand)) then 1 else -1)
    - latch)*(1/latchTime);
  spareRate = if noEvent(latch > 0) then data.maxYawRate - abs(offsetRate) else 0;
  der(tracked) = Components.Functions.clamp(error/data.yawLag, -spareRate, spareRate)*(1/Units.degree);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end YawController;
