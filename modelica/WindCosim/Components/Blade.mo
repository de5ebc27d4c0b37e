within WindCosim.Components;
model Blade "One blade, as a mass on flapwise and edgewise springs"
  parameter Data.Turbine data "Turbine constants";

  input Units.Force meanNormalForce "A third of the rotor's thrust in its mean wind";
  input Units.Force meanDrivingForce "Likewise, along the blade's path";
  input Units.Damping normalPerGust "The slopes of those forces";
  input Units.Damping normalPerHeadwind;
  input Units.Damping drivingPerGust;
  input Units.Damping drivingPerHeadwind;
  input Real cosPitch;
  input Real sinPitch;
  input Units.AngularVelocity hubSpeed;
  input Units.Velocity nacelleDownwind "Velocity of the nacelle";
  Interfaces.RealInput nacelleForwards(unit="m/s") "Its sideways velocity, along the blade's path";
  Interfaces.RealInput gust(unit="m/s") "What this blade meets beyond the rotor's mean wind, downwind";
  Interfaces.RealInput headwind(unit="m/s") "Likewise, against its path";
  Interfaces.RealInput weight(unit="N.m") "Gravity's moment, forwards";
  Interfaces.RealInput upright(unit="N.m") "That moment a quarter of a turn later; it bends a coned blade";

  Units.Angle cone "Bending out of the rotor's plane, downwind";
  Units.Angle lead "Bending in that plane, forwards";
  Units.AngularVelocity coneSpeed "Of the mass, over the ground";
  Units.AngularVelocity speed "Of the mass round the shaft, over the ground";
  Units.Force normalForce "Aerodynamic, downwind";
  Units.Force drivingForce "Aerodynamic, forwards";
  Units.Force pull "On the hub, downwind";
  Units.Torque outOfPlaneMoment "At the root";
  Units.Torque inPlaneMoment "At the root";
  Units.Torque flapMoment "At the root, in the pitched frame";
  Units.Torque edgeMoment "At the root, in the pitched frame";
protected
  parameter Units.Inertia inertia = data.sprungShare*data.bladeInertia "The rest turns with the hub";
  parameter Units.Length lever = data.bladeLever "Of the forces and the mass";
  Units.AngularVelocity coneRate;
  Units.AngularVelocity leadRate;
  Units.Velocity extraAxial "The gust, with the blade's own motion";
  Units.Velocity extraPath "The headwind, likewise";
initial equation
  coneRate = 0;
  leadRate = hubSpeed*upright/(inertia*data.edgeFrequency*data.edgeFrequency);
  der(coneSpeed) = 0;
  der(speed) = 0;
equation
  // The blade gives way to a gust, which is what damps it.
  extraAxial = gust - lever*coneRate;
  extraPath = headwind + lever*(speed - hubSpeed);
  normalForce = meanNormalForce + normalPerGust*extraAxial + normalPerHeadwind*extraPath;
  drivingForce = meanDrivingForce + drivingPerGust*extraAxial + drivingPerHeadwind*extraPath;

  // The springs do not turn with the pitch: a real blade's second flapwise mode undoes most of that coupling.
  outOfPlaneMoment = inertia*data.flapFrequency*(data.flapFrequency*cone + 2*data.bladeDampingRatio*coneRate);
  inPlaneMoment = inertia*data.edgeFrequency*(data.edgeFrequency*lead + 2*data.bladeDampingRatio*leadRate);
  flapMoment = outOfPlaneMoment*cosPitch + inPlaneMoment*sinPitch;
  edgeMoment = inPlaneMoment*cosPitch - outOfPlaneMoment*sinPitch;
  pull = (outOfPlaneMoment + inertia*hubSpeed*hubSpeed*(cone - data.precone))/lever "With the centrifugal part";

  coneRate = coneSpeed - nacelleDownwind/lever;
  leadRate = speed - hubSpeed - nacelleForwards/lever;
  der(cone) = coneRate;
  der(lead) = leadRate;
  der(coneSpeed) = (lever*(normalForce - pull) - data.precone*upright)/inertia;
  der(speed) = (lever*drivingForce + weight - inPlaneMoment)/inertia;
end Blade;
