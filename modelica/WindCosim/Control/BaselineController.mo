within WindCosim.Control;
block BaselineController "NREL baseline torque law and pitch loop, derated to a power set-point"
  parameter Data.Turbine data "Turbine constants";
  constant Real torqueTable[:, :] "Rotor torque coefficient";
  parameter Boolean holdTipSpeedRatio = false "Derate at the optimal tip-speed ratio, not at rated speed";
  constant Boolean pitchesEarly = false "A derated rotor is pitched while it speeds up, not only at rated speed";
  parameter Units.Velocity initialMeanWind = 0 "For the supervisor";

  Interfaces.RealInput powerSetpoint(unit="W") "Electrical power asked for"
    annotation (Placement(transformation(extent={{-140,60},{-100,100}})));
  Interfaces.RealInput windSpeed(unit="m/s") "Wind at the rotor"
    annotation (Placement(transformation(extent={{-140,20},{-100,60}})));
  Interfaces.RealInput effectiveWind(unit="m/s") "That wind, less the loss to yaw"
    annotation (Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealInput generatorSpeed(unit="rad/s") "Measured speed"
    annotation (Placement(transformation(extent={{-140,-60},{-100,-20}})));
  Interfaces.RealInput pitch(unit="rad") "Measured pitch"
    annotation (Placement(transformation(extent={{-140,-100},{-100,-60}})));
  Interfaces.RealOutput torqueReference(unit="N.m") "To the generator"
    annotation (Placement(transformation(extent={{100,50},{120,70}})));
  Interfaces.RealOutput availablePower(unit="W") "Steady power at this wind without derating"
    annotation (Placement(transformation(extent={{100,-10},{120,10}})));
  Interfaces.RealOutput pitchReference(unit="rad") "To the pitch actuator"
    annotation (Placement(transformation(extent={{100,-70},{120,-50}})));

  input Units.Ratio stop = 0 "1 parks the turbine";
  input Units.Ratio trip = 0 "1 does so as fast as it can be done";
  input Units.AngularVelocity loopSpeed = filteredSpeed "The generator speed as the pitch loop reads it";
  input Units.Ratio kpFactor = 1 "On the scheduled proportional gain, for gains that are given as a table";
  input Units.Ratio kiFactor = 1 "Likewise, on the integral gain";
  input Units.Angle extraPitch = 0 "Least pitch in the mean wind, beyond fine pitch";
  input Units.Angle steadyExtraPitch = 0 "Likewise, in the present wind";
  input Units.Angle leastPitch = supervisor.leastPitch "Below which the loop does not go";

  Supervisor supervisor(data=data, torqueTable=torqueTable, initialMeanWind=initialMeanWind, stop=stop, trip=trip,
    extraPitch=steadyExtraPitch)
    annotation (Placement(transformation(extent={{-20,0},{20,40}})));

  Units.AngularVelocity filteredSpeed "Generator speed, low-pass filtered";
  Units.Angle integral "Integral part of the pitch reference";
  Units.Power power "The set-point within its limits";
  Units.AngularVelocity speedReference "Generator speed that the pitch loop holds";
protected
  constant Units.Time windupTime = 0.2 "The integral nears its limits no faster than this";
  constant Units.Time easingTime = 100 "Far longer than the pitch loop takes";
  constant Units.Time catchUpTime = 2;
  Units.Velocity wind "Effective wind, kept positive";
  Units.Velocity meanWind "Effective wind, low-pass filtered";
  Units.AngularVelocity bestSpeed "At the optimal tip-speed ratio in that wind";
  Units.AngularVelocity deratedSpeed "The speed that suits this wind and set-point";
  Units.AngularVelocity easedSpeed "Follows that speed gently: a jump would kick the pitch, and so the tower";
  Units.AngularVelocity overspeed "Error of the pitch loop";
  Units.Ratio schedule "Lowers the gains as pitch makes the rotor more sensitive";
  Units.Ratio sumSchedule "The schedule where it acts on the whole integral, or else 1";
  Units.Angle accumulated "The integral before that";
initial equation
  meanWind = wind;
  easedSpeed = deratedSpeed;
  filteredSpeed = Functions.trimSpeed(data, torqueTable, wind, power, speedReference, leastPitch, extraPitch);
  integral = Functions.trimPitch(data, torqueTable, wind, power, speedReference, leastPitch, extraPitch);
equation
  connect(windSpeed, supervisor.windSpeed)
    annotation (Line(points={{-120,40},{-60,40},{-60,32},{-24,32}}, color={0,0,127}));
  connect(effectiveWind, supervisor.effectiveWind)
    annotation (Line(points={{-120,0},{-60,0},{-60,8},{-24,8}}, color={0,0,127}));
  connect(supervisor.availablePower, availablePower)
    annotation (Line(points={{22,32},{60,32},{60,0},{110,0}}, color={0,0,127}));

  wind = max(effectiveWind, Units.calm);
  der(meanWind) = (wind - meanWind)/data.windAveragingTime;
  der(filteredSpeed) = data.speedFilterFrequency*(generatorSpeed - filteredSpeed);

  power = Components.Functions.clamp(powerSetpoint, 0, supervisor.powerLimit);
  torqueReference = Functions.torqueDemand(data, filteredSpeed, pitch - extraPitch, power);

  bestSpeed = data.optimalTipSpeedRatio*data.gearRatio/data.rotorRadius*meanWind;
  deratedSpeed = if pitchesEarly then Functions.pitchedSpeed(data, bestSpeed, power/data.ratedPower)
    else Functions.deratedSpeed(data, bestSpeed, power/data.ratedPower);
  // It need not linger above a rotor that is slower, nor below the optimal tip-speed ratio.
  der(easedSpeed) = (deratedSpeed - easedSpeed)*(1/easingTime)
    + (max(min(deratedSpeed, bestSpeed) - easedSpeed, 0)
    - max(easedSpeed - max(deratedSpeed, 1.05*filteredSpeed), 0))*(1/catchUpTime);
  speedReference = if holdTipSpeedRatio then Functions.speedReference(data, torqueTable, meanWind, power, extraPitch)
    else easedSpeed;
  overspeed = loopSpeed - speedReference;
  schedule = data.gainHalvingPitch/(data.gainHalvingPitch + max(pitch, data.scheduleStartPitch));
  sumSchedule = if data.scheduleWholeIntegral then schedule else 1;
  integral = sumSchedule*accumulated;
  der(accumulated) = Components.Functions.clamp(
    kiFactor*data.pitchKi*(if data.scheduleWholeIntegral then 1 else schedule)*overspeed,
    (leastPitch/sumSchedule - accumulated)/windupTime, (data.maxPitch/sumSchedule - accumulated)/windupTime);
  pitchReference = max(max(leastPitch, trip*data.maxPitch),
    integral + max(kpFactor*data.pitchKp*schedule + data.pitchKpOffset, 0)*overspeed);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Text(extent={{-70,40},{70,-40}}, textString="PI"),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end BaselineController;
