within WindCosim.Components;
model Blades "Three flexible blades, each in its own wind, between a rotor's tables and its hub"
  parameter Data.Turbine data "Turbine constants";
  parameter Units.Ratio towerPassage = 1 "0 leaves out the tower's effect on the wind";
  parameter Units.Ratio turning = 1 "0 holds the azimuth, and gives the mean over a revolution";

  Interfaces.RealInput cosines[5](each unit="m/s") "The wind's harmonics round the disc, of orders 1, 2, 3, 4 and 9"
    annotation (Placement(transformation(extent={{-140,20},{-100,60}})));
  Interfaces.RealInput sines[5](each unit="m/s") "Likewise"
    annotation (Placement(transformation(extent={{-140,-60},{-100,-20}})));
  Interfaces.RealOutput flapMoment(unit="N.m") "At the root of blade 1"
    annotation (Placement(transformation(extent={{100,80},{120,100}})));
  Interfaces.RealOutput edgeMoment(unit="N.m") "At the root of blade 1"
    annotation (Placement(transformation(extent={{100,60},{120,80}})));
  Interfaces.RealOutput tiltMoment(unit="N.m") "Pushes the top of the rotor downwind"
    annotation (Placement(transformation(extent={{100,40},{120,60}})));
  Interfaces.RealOutput yawMoment(unit="N.m") "Turns the rotor anticlockwise, seen from above"
    annotation (Placement(transformation(extent={{100,20},{120,40}})));
  Interfaces.RealOutput rollMoment(unit="N.m") "Turns the hub"
    annotation (Placement(transformation(extent={{100,-30},{120,-10}})));
  Interfaces.RealOutput thrust(unit="N") "Aerodynamic"
    annotation (Placement(transformation(extent={{100,-50},{120,-30}})));
  Interfaces.RealOutput torque(unit="N.m") "Aerodynamic"
    annotation (Placement(transformation(extent={{100,-80},{120,-60}})));
  Interfaces.Shaft hub "Slow shaft" annotation (Placement(transformation(extent={{90,-10},{110,10}})));
  Interfaces.Mount nacelle "Tower top, fore and aft"
    annotation (Placement(transformation(extent={{-50,-110},{-30,-90}})));
  Interfaces.Mount side "Tower top, to the right looking downwind"
    annotation (Placement(transformation(extent={{30,-110},{50,-90}})));

  input Units.Velocity windSpeed "Averaged over the disc";
  input Units.Velocity relativeWind "As the rotor's tables take it";
  input Units.Ratio ct "The tables' thrust coefficient on that wind";
  input Units.Force tableThrust "Which the rotor puts on the nacelle, and the blades take over";
  input Units.Force extraThrust "Which it also puts there, and the blades do not feel";
  input Units.Torque tableTorque "Likewise, on the hub";
  input Units.Angle pitch;
  input Units.Angle yaw;

  Units.Angle azimuth(start=0, fixed=true) "Of blade 1: from upwards, clockwise seen from upwind";
  Units.Velocity inducedWind "By which the wake slows the air at the rotor";
  BladeElement element(
    data=data,
    axialFlow=relativeWind - steadyInducedWind,
    pathFlow=data.bladeLever*hub.speed,
    normalForce=tableThrust*(1/3),
    drivingForce=tableTorque/(3*data.bladeLever));
  Blade blade[3](
    each data=data,
    each meanNormalForce=element.normalForce,
    each meanDrivingForce=element.drivingForce,
    each normalPerGust=element.normalPerGust,
    each normalPerHeadwind=element.normalPerHeadwind,
    each drivingPerGust=element.drivingPerGust,
    each drivingPerHeadwind=element.drivingPerHeadwind,
    each cosPitch=cosPitch,
    each sinPitch=sinPitch,
    each hubSpeed=hub.speed,
    each nacelleDownwind=nacelle.velocity);
protected
  constant Units.Angle apart = 2*Units.pi/3;
  parameter Units.Torque weight = turning*Units.gravity*data.bladeMassMoment "Of a level blade";
  Real cosPitch;
  Real sinPitch;
  Real cosMultiple[5] "Of the azimuth times each order";
  Real sinMultiple[5];
  Real up[3] "How far each blade points upwards";
  Real right[3] "And to the right, looking downwind";
  Units.Velocity inPhase[5] "Each harmonic at blade 1";
  Units.Velocity ahead[5] "And a quarter of its wave further on";
  Units.Velocity leftwards "Wind across the rotor";
  Units.Velocity upwards "Likewise";
  Units.Ratio induction "In balance with the thrust";
  Units.Velocity steadyInducedWind;
  Units.Ratio skew "The induced wind's relative rise per cross wind, on the side that the wake leans to";
  Units.Length aside[3] "Of each blade, from the tower";
  parameter Units.Ratio meanPassage = -data.towerRadius^2/(Units.pi*max(data.bladeLever^2 + data.towerClearance^2, 1e-6))
    "Over a revolution. The wind that the rotor is given is its mean already";
  Units.Velocity passage[3] "The tower's effect on the wind";
initial equation
  inducedWind = steadyInducedWind;
equation
  der(azimuth) = turning*hub.speed;
  cosPitch = cos(pitch);
  sinPitch = sin(pitch);
  cosMultiple[1] = cos(azimuth);
  sinMultiple[1] = sin(azimuth);
  for k in 2:4 loop
    cosMultiple[k] = cosMultiple[k - 1]*cosMultiple[1] - sinMultiple[k - 1]*sinMultiple[1];
    sinMultiple[k] = sinMultiple[k - 1]*cosMultiple[1] + cosMultiple[k - 1]*sinMultiple[1];
  end for;
  cosMultiple[5] = cosMultiple[3]*(4*cosMultiple[3]*cosMultiple[3] - 3);
  sinMultiple[5] = sinMultiple[3]*(3 - 4*sinMultiple[3]*sinMultiple[3]);
  for k in 1:5 loop
    inPhase[k] = cosines[k]*cosMultiple[k] + sines[k]*sinMultiple[k];
    ahead[k] = sines[k]*cosMultiple[k] - cosines[k]*sinMultiple[k];
  end for;

  // Momentum theory's induction, which the wake takes time to reach. Pitt and Peters give its skew.
  induction = 0.5 - 0.5*sqrt(1 - Functions.clamp(ct, -1, 0.96));
  steadyInducedWind = induction*relativeWind;
  der(inducedWind) = (steadyInducedWind - inducedWind)*max(relativeWind, 1)/(data.inflowLag*data.rotorRadius);
  skew = 15*Units.pi/64*(1 + 0.6*induction)*data.bladeLever/data.rotorRadius;
  leftwards = -windSpeed*Functions.clamp(yaw, -1, 1);
  upwards = windSpeed*data.shaftTilt;

  for i in 1:3 loop
    up[i] = cosMultiple[1]*cos((i - 1)*apart) - sinMultiple[1]*sin((i - 1)*apart);
    right[i] = sinMultiple[1]*cos((i - 1)*apart) + cosMultiple[1]*sin((i - 1)*apart);
    // Potential flow round a cylinder, which fades out above the hub.
    aside[i] = data.bladeLever*right[i];
    passage[i] = turning*towerPassage*windSpeed*(max(-up[i], 0)*data.towerRadius^2
      *(aside[i]*aside[i] - data.towerClearance^2)/(aside[i]*aside[i] + data.towerClearance^2)^2 - meanPassage);
    blade[i].headwind = leftwards*up[i] + upwards*right[i];
    blade[i].weight = weight*right[i];
    blade[i].upright = weight*up[i];
    blade[i].nacelleForwards = turning*side.velocity*up[i];
    blade[i].gust = steadyInducedWind - inducedWind + passage[i]
      + skew*induction*(leftwards*right[i] - upwards*up[i])
      + inPhase[3] + inPhase[5] + (inPhase[1] + inPhase[2] + inPhase[4])*cos((i - 1)*apart)
      + (ahead[1] - ahead[2] + ahead[4])*sin((i - 1)*apart);
  end for;

  flapMoment = turning*blade[1].flapMoment + (1 - turning)*(blade[1].flapMoment + blade[2].flapMoment + blade[3].flapMoment)/3;
  edgeMoment = turning*blade[1].edgeMoment + (1 - turning)*(blade[1].edgeMoment + blade[2].edgeMoment + blade[3].edgeMoment)/3;
  tiltMoment = (blade[1].outOfPlaneMoment*up[1] + blade[2].outOfPlaneMoment*up[2] + blade[3].outOfPlaneMoment*up[3]);
  yawMoment = (blade[1].outOfPlaneMoment*right[1] + blade[2].outOfPlaneMoment*right[2] + blade[3].outOfPlaneMoment*right[3]);
  rollMoment = blade[1].inPlaneMoment + blade[2].inPlaneMoment + blade[3].inPlaneMoment;
  thrust = (blade[1].normalForce + blade[2].normalForce + blade[3].normalForce) + extraThrust;
  torque = data.bladeLever*(blade[1].drivingForce + blade[2].drivingForce + blade[3].drivingForce);

  hub.torque = tableTorque - rollMoment;
  nacelle.force = tableThrust - (blade[1].pull + blade[2].pull + blade[3].pull) - data.towerTopSlope/data.hubHeight*tiltMoment;
  side.force = -(blade[1].inPlaneMoment*up[1] + blade[2].inPlaneMoment*up[2] + blade[3].inPlaneMoment*up[3])/data.drivingLever
    - data.towerTopSlope/data.hubHeight*rollMoment;
  annotation (Icon(graphics={
    Line(points={{0,90},{0,0},{-78,-45},{0,0},{78,-45}}, thickness=1),
    Text(extent={{-150,140},{150,100}}, textString="%name", textColor={0,0,255})}));
end Blades;
