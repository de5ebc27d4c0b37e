within WindCosim.Control;
block PitchRamp "The least pitch, moved in good order between operation, idling and feather"
  parameter Data.Turbine data "Turbine constants";

  input Units.Angle target "Where it is heading. The assembly gives its initial value";
  input Units.Ratio trip "1 feathers as fast as the actuator can";

  Units.Angle pitch;
  Units.Ratio readiness "The share of its power that the rotor can give: none from the idling pitch on";
protected
  constant Units.Time settling = 0.5 "Rounds the ends of the ramps";
equation
  der(pitch) = Components.Functions.clamp((target - pitch)/settling,
    -data.startPitchRate, data.stopPitchRate + trip*data.maxPitchRate);
  readiness = max((data.idlePitch - pitch)/(data.idlePitch - data.minPitch), 0);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end PitchRamp;
