within WindCosim.Control;
block Supervisor "Cut-in, storm shutdown, stops and restart; reports the available power"
  parameter Data.Turbine data "Turbine constants";
  constant Real torqueTable[:, :] "Rotor torque coefficient";
  parameter Units.Velocity initialMeanWind = 0 "If positive, the long means start here, not at the first wind";

  Interfaces.RealInput windSpeed(unit="m/s") "Wind at the rotor"
    annotation (Placement(transformation(extent={{-140,40},{-100,80}})));
  Interfaces.RealInput effectiveWind(unit="m/s") "That wind, less the loss to yaw"
    annotation (Placement(transformation(extent={{-140,-80},{-100,-40}})));
  Interfaces.RealOutput availablePower(unit="W") "Steady power at this wind without derating"
    annotation (Placement(transformation(extent={{100,50},{120,70}})));
  Interfaces.RealOutput powerLimit(unit="W") "Rated power; less during a stop, and zero below cut-in"
    annotation (Placement(transformation(extent={{100,-10},{120,10}})));
  Interfaces.RealOutput leastPitch(unit="rad") "Fine pitch in operation; more while idle or parked"
    annotation (Placement(transformation(extent={{100,-70},{120,-50}})));

  input Units.Ratio stop = 0 "1 parks the turbine";
  input Units.Ratio trip = 0 "1 does so as fast as it can be done";
  input Units.Angle extraPitch = 0 "Least pitch in the present wind, beyond fine pitch";

  PitchRamp ramp(data=data, target=target, trip=trip)
    annotation (Placement(transformation(extent={{-10,-70},{10,-50}})));
  Units.Velocity meanWind "Low-pass filtered wind";
  Units.Velocity minuteWind "Likewise, over a minute";
  Units.Velocity longWind "Likewise, over data.stormAveragingTime";
  Units.Ratio readiness "The share of the wind's power that the turbine is ready to give";
protected
  constant Units.Angle stopping = 0.1*Units.degree "This far above fine pitch, a stop has begun";
  Units.Velocity stormWind "The highest of the three means, each over its allowance";
  Units.Power offered "By the wind. A stop takes no more, though the pitched rotor could be braked harder";
  Units.Angle target "Where the least pitch is heading";
initial equation
  meanWind = windSpeed;
  longWind = if initialMeanWind > 0 then initialMeanWind else windSpeed;
  minuteWind = longWind;
  ramp.pitch = if noEvent(max(stop, trip) > 0.5) then data.maxPitch
    else Functions.restingPitch(data, longWind, data.cutOutWindSpeed);
equation
  der(meanWind) = (windSpeed - meanWind)/data.windAveragingTime;
  der(minuteWind) = (windSpeed - minuteWind)*(1/60);
  der(longWind) = (windSpeed - longWind)/data.stormAveragingTime;
  stormWind = max(longWind, max(minuteWind/data.minuteStormRatio, meanWind/data.gustStormRatio));
  powerLimit = if noEvent(meanWind < data.cutInWindSpeed) then 0
    else if noEvent(stop > 0.5) then offered else data.ratedPower;

  // A stop lowers the storm's threshold, which gives hysteresis without a discrete state.
  target = if noEvent(max(stop, trip) > 0.5
    or stormWind > (if leastPitch > data.minPitch + stopping then data.restartWindSpeed else data.cutOutWindSpeed))
    then data.maxPitch else if noEvent(meanWind < data.cutInWindSpeed) then data.idlePitch else data.minPitch;
  leastPitch = ramp.pitch;

  readiness = if noEvent(max(stop, trip) > 0.5 or meanWind < data.cutInWindSpeed) then 0 else ramp.readiness;
  availablePower = readiness*offered;
  offered = Functions.availablePower(data, torqueTable, max(effectiveWind, Units.calm), extraPitch);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Line(points={{-80,-60},{-60,-60},{-36,-40},{-10,50},{60,50},{60,-60},{80,-60}}, color={0,0,127}),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end Supervisor;
