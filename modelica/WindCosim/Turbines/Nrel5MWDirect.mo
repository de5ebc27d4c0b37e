within WindCosim.Turbines;
model Nrel5MWDirect "NREL 5 MW turbine that follows pitch and torque set-points"
  extends Plant(
    redeclare parameter Data.Nrel5MW data,
    redeclare Components.Drivetrain drivetrain(
      rotorInertia=hubInertia,
      generatorInertia=data.generatorInertia,
      gearRatio=data.gearRatio,
      stiffness=data.shaftStiffness,
      damping=data.shaftDamping),
    hasBlades=true,
    generator(connected=1 - trip),
    torqueTable=Data.Tables.Nrel5MW.torque,
    thrustTable=Data.Tables.Nrel5MW.thrust);
  extends Interfaces.Operation;
  parameter Units.AngularVelocity initialRotorSpeed = 0
    "If positive, start at this speed; else at the stable equilibrium of the initial inputs";

  Interfaces.RealInput pitch_setpoint(unit="rad", start=0) "Pitch asked for"
    annotation (Placement(transformation(extent={{-120,-30},{-100,-10}})));
  Interfaces.RealInput torque_setpoint(unit="N.m", start=19700) "Torque asked for, on the fast shaft"
    annotation (Placement(transformation(extent={{-120,-70},{-100,-50}})));
  Control.OverspeedGuard guard(data=data) annotation (Placement(transformation(extent={{-80,-30},{-60,-10}})));
  Control.PitchRamp ramp(data=data, target=if noEvent(max(stop, trip) > 0.5) then data.maxPitch else data.minPitch, trip=trip)
    annotation (Placement(transformation(extent={{-40,-40},{-20,-20}})));
protected
  Units.Ratio readiness "The share of the wind's power that the turbine is ready to give";
  Units.Velocity wind "Effective wind, kept positive";
initial equation
  ramp.pitch = ramp.target;
  drivetrain.rotorSpeed = if initialRotorSpeed > 0 then initialRotorSpeed
    else Control.Functions.trimDirectSpeed(data, torqueTable, wind, guard.setpoint, torque_setpoint)/data.gearRatio;
  pitchActuator.pitch = guard.pitchReference;
equation
  connect(generator.speed, guard.generatorSpeed)
    annotation (Line(points={{61,44},{70,44},{70,-40},{-70,-40},{-70,-32}}, color={0,0,127}));
  connect(guard.pitchReference, pitchActuator.reference)
    annotation (Line(points={{-59,-20},{-50,-20},{-50,0},{-88,0},{-88,50},{-82,50}}, color={0,0,127}));

  // Through a stop and a start the turbine overrules its set-points, which would stall the rotor.
  guard.setpoint = max(pitch_setpoint, max(ramp.pitch, trip*data.maxPitch));
  generator.reference = if noEvent(ramp.readiness < 0.999)
    then min(torque_setpoint, Control.Functions.torqueLaw(data, generator.speed)) else torque_setpoint;

  wind = max(rotor.effectiveWind, Units.calm);
  readiness = if noEvent(max(stop, trip) > 0.5) then 0 else ramp.readiness;
  running = if noEvent(readiness > 0) then 1 else 0;
  available_power = if noEvent(wind_speed < data.cutInWindSpeed or wind_speed > data.cutOutWindSpeed) then 0
    else readiness*Control.Functions.availablePower(data, torqueTable, wind);
  estimated_available_power =
    if noEvent(estimated_wind_speed < data.cutInWindSpeed or estimated_wind_speed > data.cutOutWindSpeed) then 0
    else readiness*Control.Functions.availablePower(data, torqueTable, max(estimator.wind, Units.calm));
end Nrel5MWDirect;
