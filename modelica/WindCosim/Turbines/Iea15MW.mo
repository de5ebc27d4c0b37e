within WindCosim.Turbines;
model Iea15MW "IEA 15 MW direct-drive turbine under the baseline controller, following a power set-point"
  extends Plant(
    redeclare parameter Data.Iea15MW data,
    hasBlades=true,
    generator(connected=1 - trip),
    torqueTable=Data.Tables.Iea15MW.torque,
    thrustTable=Data.Tables.Iea15MW.thrust,
    maxStep=0.1);
  extends Interfaces.Operation;
  parameter Boolean holdTipSpeedRatio = false "Derate at the optimal tip-speed ratio, not at rated speed";
  parameter Units.Velocity initialMeanWind = 0 "If positive, storms are judged from this mean on, not from the first wind";

  Interfaces.RealInput power_setpoint(unit="W", start=15e6) "Electrical power asked for"
    annotation (Placement(transformation(extent={{-120,-34},{-100,-14}})));
  Control.BaselineController controller(data=data, torqueTable=torqueTable, holdTipSpeedRatio=holdTipSpeedRatio,
    initialMeanWind=initialMeanWind, stop=stop, trip=trip)
    annotation (Placement(transformation(extent={{-20,-60},{20,-20}})));
initial equation
  drivetrain.rotorSpeed = controller.filteredSpeed/data.gearRatio;
  pitchActuator.pitch = controller.integral;
equation
  connect(power_setpoint, controller.powerSetpoint)
    annotation (Line(points={{-110,-24},{-24,-24}}, color={0,0,127}));
  connect(wind_speed, controller.windSpeed)
    annotation (Line(points={{-110,76},{-94,76},{-94,-32},{-24,-32}}, color={0,0,127}));
  connect(rotor.effectiveWind, controller.effectiveWind)
    annotation (Line(points={{-19,56},{-10,56},{-10,-4},{-40,-4},{-40,-40},{-24,-40}}, color={0,0,127}));
  connect(generator.speed, controller.generatorSpeed)
    annotation (Line(points={{61,44},{70,44},{70,-70},{-34,-70},{-34,-48},{-24,-48}}, color={0,0,127}));
  connect(pitchActuator.pitch, controller.pitch)
    annotation (Line(points={{-59,50},{-54,50},{-54,-56},{-24,-56}}, color={0,0,127}));
  connect(controller.torqueReference, generator.reference)
    annotation (Line(points={{22,-28},{50,-28},{50,38}}, color={0,0,127}));
  connect(controller.pitchReference, pitchActuator.reference)
    annotation (Line(points={{22,-52},{30,-52},{30,-80},{-88,-80},{-88,50},{-82,50}}, color={0,0,127}));
  connect(controller.availablePower, available_power)
    annotation (Line(points={{22,-40},{90,-40},{90,77},{105,77}}, color={0,0,127}));

  running = if noEvent(controller.supervisor.readiness > 0) then 1 else 0;
  estimated_available_power = controller.supervisor.readiness
    *Control.Functions.availablePower(data, torqueTable, max(estimator.wind, Units.calm));
end Iea15MW;
