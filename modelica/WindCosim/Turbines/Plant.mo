within WindCosim.Turbines;
partial model Plant "A turbine without its controller"
  replaceable parameter Data.Turbine data constrainedby Data.Turbine "Turbine constants"
    annotation (Placement(transformation(extent={{60,70},{80,90}})));
  constant Integer tableRows = 27 "Tip-speed ratios in the rotor tables, plus one";
  constant Integer tableColumns = 37 "Pitches in the rotor tables, plus one";
  constant Real torqueTable[tableRows, tableColumns] "Rotor torque coefficient, from Data.Tables";
  constant Real thrustTable[tableRows, tableColumns] "Rotor thrust coefficient, from Data.Tables";
  parameter Units.Time maxStep = 0.05 "Longest Runge-Kutta step that the model tolerates";
  constant Boolean hasBlades = false "Three flexible blades and a side-to-side tower mode, or one averaged rotor";
  parameter Units.Ratio towerPassage = 1 "0 leaves out the tower's effect on the blades' wind";
  parameter Units.Ratio turning = 1 "0 holds the blades' azimuth, and gives the mean over a revolution";
  final parameter Units.Inertia hubInertia = data.rotorInertia
    - (if hasBlades then 3*data.sprungShare*data.bladeInertia else 0) "Of the rotor, what turns rigidly with the shaft";

  Interfaces.RealInput wind_speed(unit="m/s", start=8) "Wind averaged over the rotor disc"
    annotation (Placement(transformation(extent={{-120,66},{-100,86}})));
  Interfaces.RealInput wind_direction(unit="deg", start=270) "Where the mean wind comes from, clockwise from north"
    annotation (Placement(transformation(extent={{-120,-8},{-100,12}})));
  Interfaces.RealInput lateral_wind(unit="m/s", start=0) "Across that direction, to the left looking downwind"
    annotation (Placement(transformation(extent={{-120,28},{-100,48}})));
  Interfaces.RealInput wind_cos1(unit="m/s", start=0) if hasBlades "Along a blade, times cos(azimuth)";
  Interfaces.RealInput wind_sin1(unit="m/s", start=0) if hasBlades "Along a blade, times sin(azimuth)";
  Interfaces.RealInput wind_cos2(unit="m/s", start=0) if hasBlades "Along a blade, times cos(2 azimuth)";
  Interfaces.RealInput wind_sin2(unit="m/s", start=0) if hasBlades "Along a blade, times sin(2 azimuth)";
  Interfaces.RealInput wind_cos3(unit="m/s", start=0) if hasBlades "Along a blade, times cos(3 azimuth)";
  Interfaces.RealInput wind_sin3(unit="m/s", start=0) if hasBlades "Along a blade, times sin(3 azimuth)";
  Interfaces.RealInput wind_cos4(unit="m/s", start=0) if hasBlades "Along a blade, times cos(4 azimuth)";
  Interfaces.RealInput wind_sin4(unit="m/s", start=0) if hasBlades "Along a blade, times sin(4 azimuth)";
  Interfaces.RealInput wind_cos9(unit="m/s", start=0) if hasBlades "Along a blade, times cos(9 azimuth)";
  Interfaces.RealInput wind_sin9(unit="m/s", start=0) if hasBlades "Along a blade, times sin(9 azimuth)";
  Interfaces.RealInput yaw_setpoint(unit="rad", start=0) "Misalignment asked for"
    annotation (Placement(transformation(extent={{-120,10},{-100,30}})));
  Interfaces.RealOutput power(unit="W") "Electrical power"
    annotation (Placement(transformation(extent={{100,86},{110,96}})));
  Interfaces.RealOutput available_power(unit="W") "Steady power at this wind without derating"
    annotation (Placement(transformation(extent={{100,72},{110,82}})));
  Interfaces.RealOutput rotor_speed(unit="rad/s") "Speed of the slow shaft"
    annotation (Placement(transformation(extent={{100,58},{110,68}})));
  Interfaces.RealOutput shaft_torque(unit="N.m") "Torque carried by the slow shaft"
    annotation (Placement(transformation(extent={{100,44},{110,54}})));
  Interfaces.RealOutput aerodynamic_torque(unit="N.m") "Torque of the wind on the rotor"
    annotation (Placement(transformation(extent={{100,30},{110,40}})));
  Interfaces.RealOutput generator_speed(unit="rad/s") "Speed of the fast shaft"
    annotation (Placement(transformation(extent={{100,16},{110,26}})));
  Interfaces.RealOutput generator_torque(unit="N.m") "Torque on the fast shaft"
    annotation (Placement(transformation(extent={{100,2},{110,12}})));
  Interfaces.RealOutput pitch(unit="rad") "Collective blade pitch"
    annotation (Placement(transformation(extent={{100,-12},{110,-2}})));
  Interfaces.RealOutput thrust(unit="N") "Aerodynamic thrust"
    annotation (Placement(transformation(extent={{100,-26},{110,-16}})));
  Interfaces.RealOutput thrust_coefficient(unit="1") "Thrust over the wind's dynamic pressure and the swept area"
    annotation (Placement(transformation(extent={{100,-40},{110,-30}})));
  Interfaces.RealOutput tower_moment(unit="N.m") "Elastic fore-aft moment at the base"
    annotation (Placement(transformation(extent={{100,-54},{110,-44}})));
  Interfaces.RealOutput tower_deflection(unit="m") "Of the tower top, positive downwind"
    annotation (Placement(transformation(extent={{100,-68},{110,-58}})));
  Interfaces.RealOutput tower_velocity(unit="m/s") "Of the tower top"
    annotation (Placement(transformation(extent={{100,-82},{110,-72}})));
  Interfaces.RealOutput yaw(unit="rad") "Misalignment from the wind"
    annotation (Placement(transformation(extent={{100,-96},{110,-86}})));
  Interfaces.RealOutput nacelle_heading(unit="deg") "Clockwise from north"
    annotation (Placement(transformation(extent={{120,58},{130,68}})));
  Interfaces.RealOutput estimated_wind_speed(unit="m/s") "From the torque balance"
    annotation (Placement(transformation(extent={{120,44},{130,54}})));
  Interfaces.RealOutput blade_flap_moment(unit="N.m") if hasBlades "At the root of blade 1, in the pitched frame"
    annotation (Placement(transformation(extent={{120,30},{130,40}})));
  Interfaces.RealOutput blade_edge_moment(unit="N.m") if hasBlades "At the root of blade 1, in the pitched frame"
    annotation (Placement(transformation(extent={{120,16},{130,26}})));
  Interfaces.RealOutput tilt_moment(unit="N.m") if hasBlades "Of the rotor, not rotating"
    annotation (Placement(transformation(extent={{120,2},{130,12}})));
  Interfaces.RealOutput yaw_moment(unit="N.m") if hasBlades "Of the rotor, not rotating"
    annotation (Placement(transformation(extent={{120,-12},{130,-2}})));
  Interfaces.RealOutput tower_side_moment(unit="N.m") if hasBlades "Elastic side-to-side moment at the base"
    annotation (Placement(transformation(extent={{120,-26},{130,-16}})));

  Components.Rotor rotor(
    radius=data.rotorRadius,
    airDensity=data.airDensity,
    yawLossExponent=data.yawLossExponent,
    torqueTable=torqueTable,
    thrustTable=thrustTable)
    annotation (Placement(transformation(extent={{-40,40},{-20,60}})));
  Components.Tower tower(
    height=data.hubHeight,
    stiffness=data.towerStiffness,
    frequency=1/sqrt(max(1/data.towerFrequency^2 - sprungMass/data.towerStiffness, 1e-6)),
    dampingRatio=data.towerDampingRatio)
    annotation (Placement(transformation(extent={{-40,10},{-20,30}})));
  Components.Generator generator(
    efficiency=data.generatorEfficiency,
    lag=data.generatorLag,
    maxTorque=data.maxGeneratorTorque,
    maxTorqueRate=data.maxTorqueRate,
    fullTorqueSpeed=data.fullTorqueSpeed)
    annotation (Placement(transformation(extent={{40,40},{60,60}})));
  Components.PitchActuator pitchActuator(
    lag=data.pitchLag,
    minPitch=data.minPitch,
    maxPitch=data.maxPitch,
    maxRate=data.maxPitchRate)
    annotation (Placement(transformation(extent={{-80,40},{-60,60}})));
  Components.YawDrive yawDrive(lag=data.yawLag, maxYaw=data.maxYaw, maxRate=data.maxYawRate)
    annotation (Placement(transformation(extent={{-80,10},{-60,30}})));
  replaceable Components.RigidDrivetrain drivetrain(
    rotorInertia=hubInertia,
    generatorInertia=data.generatorInertia,
    gearRatio=data.gearRatio) constrainedby Interfaces.PartialDrivetrain(
    rotorInertia=hubInertia,
    generatorInertia=data.generatorInertia,
    gearRatio=data.gearRatio)
    annotation (Placement(transformation(extent={{0,40},{20,60}})));
  Control.YawController yawController(
    data=data,
    windDirection=wind_direction,
    eddy=lateral_wind/max(wind_speed, 1),
    offset=yawDrive.yaw,
    offsetRate=yawDrive.rate)
    annotation (Placement(transformation(extent={{-80,-16},{-60,4}})));
  Control.WindEstimator estimator(
    data=data,
    torqueTable=torqueTable,
    thrustTable=thrustTable,
    inflowLags=hasBlades,
    generatorSpeed=generator.speed,
    generatorTorque=generator.shaft.torque,
    pitch=pitchActuator.pitch,
    anemometer=rotor.effectiveWind)
    annotation (Placement(transformation(extent={{74,10},{94,30}})));
  Components.Blades blades(
    data=data,
    towerPassage=towerPassage,
    turning=turning,
    windSpeed=wind_speed,
    relativeWind=rotor.relativeWind,
    ct=rotor.ct,
    tableThrust=rotor.thrust - extraThrust,
    extraThrust=extraThrust,
    tableTorque=rotor.torque,
    pitch=rotor.pitch,
    yaw=rotor.yaw) if hasBlades
    annotation (Placement(transformation(extent={{-40,72},{-20,92}})));
  Components.Tower sideTower(
    height=data.hubHeight,
    stiffness=data.towerStiffness,
    frequency=1/sqrt(max(1/data.towerSideFrequency^2 - 0.5*sprungMass/data.towerStiffness, 1e-6)),
    dampingRatio=data.towerSideDampingRatio) if hasBlades
    annotation (Placement(transformation(extent={{0,10},{20,30}})));
  Components.TowerBase base(data=data, windSpeed=wind_speed, offset=yawDrive.yaw, foreAftMode=tower.moment) if hasBlades
    annotation (Placement(transformation(extent={{26,2},{46,22}})));
protected
  Units.Force extraThrust = rotor.thrust*(1 - 1/max(rotor.thrustScale/1.5, 1))
    "A user's thrust curve may ask far more than pitched blades can give, which would make them flutter";
  parameter Real sprungMass(unit="kg") = (data.rotorInertia - hubInertia)/max(data.bladeLever^2, 1e-6)
    "Of the blades. It is part of the mass that the tower's frequencies are stated for";
initial equation
  assert(data.rotorRadius > 0 and data.airDensity > 0 and data.gearRatio > 0 and data.rotorInertia > 0
    and data.generatorInertia > 0 and data.shaftStiffness > 0 and data.towerStiffness > 0,
    "The rotor's radius, the air density, the gear ratio, the inertias and the stiffnesses must be positive.");
  assert(data.generatorEfficiency > 0 and data.generatorEfficiency <= 1,
    "data.generatorEfficiency must be above 0 and at most 1.");
  // The rate limits would hide an unstable integration as chatter, so it is refused here.
  assert(maxStep <= 2*min(data.generatorLag, min(data.pitchLag, data.yawLag)),
    "An actuator's lag is too short for the integration: set maxStep to twice that lag or less.");
  assert(maxStep*max(drivetrain.frequency, data.towerFrequency) <= 2,
    "The shaft or the tower is too stiff for the integration: lower maxStep.");
  assert(not hasBlades or hubInertia > 0 and maxStep*data.edgeFrequency*sqrt(data.rotorInertia/max(hubInertia, 1)) <= 2,
    "The blades are too stiff for the integration, or too heavy for their rotor: lower maxStep or data.bladeInertia.");
equation
  connect(wind_speed, rotor.windSpeed)
    annotation (Line(points={{-110,76},{-50,76},{-50,56},{-42,56}}, color={0,0,127}));
  connect(pitchActuator.pitch, rotor.pitch) annotation (Line(points={{-59,50},{-42,50}}, color={0,0,127}));
  connect(yaw_setpoint, yawDrive.reference) annotation (Line(points={{-110,20},{-82,20}}, color={0,0,127}));
  connect(yawController.misalignment, rotor.yaw)
    annotation (Line(points={{-59,-6},{-50,-6},{-50,44},{-42,44}}, color={0,0,127}));
  connect(rotor.nacelle, tower.top) annotation (Line(points={{-30,40},{-30,30}}, color={0,127,0}));
  connect(rotor.hub, drivetrain.slow) annotation (Line(points={{-20,50},{0,50}}));
  connect(drivetrain.fast, generator.shaft) annotation (Line(points={{20,50},{40,50}}));

  connect(wind_cos1, blades.cosines[1]);
  connect(wind_sin1, blades.sines[1]);
  connect(wind_cos2, blades.cosines[2]);
  connect(wind_sin2, blades.sines[2]);
  connect(wind_cos3, blades.cosines[3]);
  connect(wind_sin3, blades.sines[3]);
  connect(wind_cos4, blades.cosines[4]);
  connect(wind_sin4, blades.sines[4]);
  connect(wind_cos9, blades.cosines[5]);
  connect(wind_sin9, blades.sines[5]);
  connect(blades.hub, drivetrain.slow) annotation (Line(points={{-20,82},{-6,82},{-6,50},{0,50}}));
  connect(blades.nacelle, tower.top) annotation (Line(points={{-34,72},{-34,30},{-30,30}}, color={0,127,0}));
  connect(blades.side, sideTower.top) annotation (Line(points={{-26,72},{-26,34},{10,34},{10,30}}, color={0,127,0}));
  connect(sideTower.moment, base.sideMode) annotation (Line(points={{21,12},{24,12}}, color={0,0,127}));
  connect(blades.flapMoment, blade_flap_moment);
  connect(blades.edgeMoment, blade_edge_moment);
  connect(blades.tiltMoment, tilt_moment);
  connect(blades.tiltMoment, base.tiltMoment);
  connect(blades.rollMoment, base.rollMoment);
  connect(blades.yawMoment, yaw_moment);
  connect(blades.thrust, thrust);
  connect(blades.torque, aerodynamic_torque);
  connect(base.foreAft, tower_moment);
  connect(base.sideToSide, tower_side_moment);
  if not hasBlades then
    thrust = rotor.thrust;
    aerodynamic_torque = rotor.torque;
    tower_moment = tower.moment;
  end if;

  power = generator.power;
  rotor_speed = drivetrain.rotorSpeed;
  shaft_torque = drivetrain.shaftTorque;
  generator_speed = generator.speed;
  generator_torque = generator.shaft.torque;
  pitch = pitchActuator.pitch;
  thrust_coefficient = rotor.thrustCoefficient;
  tower_deflection = tower.deflection;
  tower_velocity = tower.velocity;
  yaw = rotor.yaw;
  nacelle_heading = yawController.heading;
  estimated_wind_speed = estimator.wind/rotor.windScale/max(1 - data.yawLossExponent/6*yaw*yaw, 0.1);
  annotation (Icon(graphics={
    Polygon(points={{-3,30},{3,30},{8,-96},{-8,-96},{-3,30}}, fillColor={215,215,215}, fillPattern=FillPattern.Solid),
    Line(points={{0,96},{0,30},{-57,-3},{0,30},{57,-3}}, thickness=1),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end Plant;
