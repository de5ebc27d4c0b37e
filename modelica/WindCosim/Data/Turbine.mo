within WindCosim.Data;
record Turbine "The constants of a pitch-regulated, variable-speed turbine and its controller"
  // Rotor
  parameter Units.Length rotorRadius "Rotor radius";
  parameter Units.Length hubHeight "Height of the hub";
  parameter Units.Density airDensity = 1.225 "Air density";
  parameter Units.Ratio optimalTipSpeedRatio "Tip-speed ratio that the torque law aims at";
  parameter Units.Ratio yawLossExponent = 1.88 "Power falls as cos(yaw) to this exponent";

  // Ratings
  parameter Units.Power ratedPower "Electrical";
  parameter Units.AngularVelocity ratedGeneratorSpeed "Reference of the pitch loop";
  parameter Units.Velocity cutInWindSpeed = 3 "The rotor idles below this mean wind";
  parameter Units.Velocity cutOutWindSpeed = 25 "The blades feather above this mean wind";
  parameter Units.Velocity restartWindSpeed = 0.92*cutOutWindSpeed "Mean wind that ends a storm";

  // Blades. The defaults scale those of the NREL 5 MW
  parameter Units.Inertia bladeInertia = 0.304*rotorInertia "Of one blade, about its root";
  parameter Units.MassMoment bladeMassMoment = 1.94*bladeInertia/max(rotorRadius, 1e-6) "First moment of that blade's mass";
  parameter Units.Ratio sprungShare = 0.87 "Of the blade's inertia, the part that its first modes move";
  parameter Units.AngularVelocity flapFrequency = 3.3*ratedRotorSpeed "First flapwise mode, standing still";
  parameter Units.AngularVelocity edgeFrequency = 5.4*ratedRotorSpeed "First edgewise mode";
  parameter Units.Ratio bladeDampingRatio = 0.035 "Of those modes. It stands for unsteady aerofoils and higher modes too";
  parameter Units.Length bladeLever = 0.65*rotorRadius "Radius at which a blade's force acts";
  parameter Units.Area bladeLiftSlope = 11*rotorRadius*rotorRadius/max(optimalTipSpeedRatio*optimalTipSpeedRatio, 1e-6)
    "Blade area times its lift per radian, as if all of it were at bladeLever";
  parameter Units.Length drivingLever = 0.35*rotorRadius "Radius at which its force along its path acts";
  parameter Units.Angle precone = 0.04363323129985824 "Of the blades, upwind";
  parameter Units.Angle shaftTilt = 0.08726646259971647 "Raises the rotor's nose";
  parameter Units.Ratio inflowLag = 2 "The induced wind lags by the time that this many radii of air take to pass";

  // Drivetrain
  parameter Units.Inertia rotorInertia "Blades and hub";
  parameter Units.Inertia generatorInertia "Generator, about the fast shaft";
  parameter Units.Ratio gearRatio "Generator speed over rotor speed";
  parameter Units.RotationalStiffness shaftStiffness "Of the slow shaft; unused where it is rigid";
  parameter Units.RotationalDamping shaftDamping "Of the slow shaft; unused where it is rigid";

  // Tower
  parameter Units.Stiffness towerStiffness "Force at the top per deflection";
  parameter Units.AngularVelocity towerFrequency "First fore-aft mode";
  parameter Units.Ratio towerDampingRatio = 0.01 "Structural damping alone";
  parameter Units.AngularVelocity towerSideFrequency = towerFrequency "First side-to-side mode";
  parameter Units.Ratio towerSideDampingRatio = 0.001 "Structural damping alone";
  parameter Units.Ratio towerTopSlope = 1.8 "Of those modes' shape at the top, over the mean slope";
  parameter Units.Torque overhangMoment = 0 "Of the weight of rotor and nacelle about the tower's axis, downwind";
  parameter Units.Length towerRadius = 0.035*rotorRadius "At the height where the blades' force passes it";
  parameter Units.Length towerClearance = 0.14*rotorRadius "From the tower's axis to a passing blade, at that height";
  parameter Real towerDrag(unit="m3") = 0.82*towerRadius*hubHeight*hubHeight
    "Base moment of the wind on the tower itself, per dynamic pressure at the hub";

  // Actuators
  parameter Units.Ratio generatorEfficiency "Electrical over mechanical power";
  parameter Units.Time generatorLag = 0.1 "Time constant of the torque";
  parameter Units.Torque maxGeneratorTorque "Largest torque on the fast shaft";
  parameter Units.TorqueRate maxTorqueRate "Fastest change of that torque";
  parameter Units.Time pitchLag = 0.3 "Time constant of the pitch servo";
  parameter Units.Angle minPitch = 0 "Fine pitch";
  parameter Units.Angle maxPitch = 1.5707963267948966 "Feathered";
  parameter Units.AngularVelocity maxPitchRate "Fastest pitch movement";
  parameter Units.Time yawLag = 1 "Time constant of the yaw drive's final approach";
  parameter Units.Angle maxYaw = 1.0471975511965976 "Largest misalignment to either side";
  parameter Units.AngularVelocity maxYawRate = 0.0087 "Speed of the yaw drive";

  // Yaw controller
  parameter Units.Time vaneAveragingTime = 30 "Time constant of the vane's mean";
  parameter Units.Angle yawDeadBand = 0.08726646259971647 "The nacelle turns once that mean is this far off";

  // Wind estimator
  parameter Units.AngularVelocity estimatorBandwidth = 2 "Of the observer of the rotor's torque";

  // Torque law, over generator speed
  parameter Units.AngularVelocity torqueStartSpeed "Torque starts here (region 1.5)";
  parameter Units.AngularVelocity region2Speed "The quadratic law holds from here (region 2)";
  parameter Real region2Gain(unit="N.m.s2/rad2") "Torque over speed squared in region 2";
  parameter Units.AngularVelocity region3Speed "The torque law reaches rated power here";
  parameter Units.Ratio slip = 0.1 "Sets the slope of the line that leads there (region 2.5)";
  parameter Units.Angle region3Pitch = 0.017453292519943295 "Above this pitch, power is held constant";

  // Pitch loop, on filtered generator speed
  parameter Units.AngularVelocity speedFilterFrequency "Corner of the first-order speed filter";
  parameter Units.Time pitchKp "Scheduled proportional gain at zero pitch";
  parameter Units.Time pitchKpOffset = 0 "Proportional gain that is not scheduled";
  parameter Units.Ratio pitchKi "Scheduled integral gain at zero pitch";
  parameter Units.Angle gainHalvingPitch "The gains are scheduled by 1/(1 + pitch/gainHalvingPitch)";
  parameter Units.Angle scheduleStartPitch = 0 "Below this pitch the gains are held";
  parameter Boolean scheduleWholeIntegral = false "As NREL's baseline does; otherwise its rate, as ROSCO does";

  // Supervision
  parameter Units.Time windAveragingTime = 10 "Time constant of the controller's mean wind";
  parameter Units.Time stormAveragingTime = 300 "Time constant of the mean that cut-out is judged on: about ten minutes' worth";
  parameter Units.Ratio minuteStormRatio = 1.12 "A mean with a time constant of a minute may pass cut-out by this factor";
  parameter Units.Ratio gustStormRatio = 1.3 "The mean over windAveragingTime may pass it by this one";
  parameter Units.Angle idlePitch = 0.5235987755982988 "Pitch below cut-in, from which the rotor starts well";
  parameter Units.AngularVelocity stopPitchRate = 0.05 "Of the ramp that stops the turbine";
  parameter Units.AngularVelocity startPitchRate = 0.025 "Of the ramp that starts it";
  parameter Units.Ratio maxSpeedRatio = 1.5 "Under direct control, the overspeed guard acts above this";

  // Derived
  parameter Units.AngularVelocity ratedRotorSpeed = ratedGeneratorSpeed/gearRatio "On the slow shaft";
  parameter Units.Torque ratedGeneratorTorque = ratedPower/(generatorEfficiency*ratedGeneratorSpeed)
    "On the fast shaft";
  parameter Units.AngularVelocity fullTorqueSpeed = 0.3*ratedGeneratorSpeed
    "Below this generator speed the largest torque fades";
  parameter Units.RotationalDamping region15Slope =
    region2Gain*region2Speed*region2Speed/(region2Speed - torqueStartSpeed) "Of the torque law";
  parameter Units.AngularVelocity synchronousSpeed = region3Speed/(1 + slip)
    "Where the line of region 2.5 gives no torque";
  parameter Units.RotationalDamping region25Slope =
    ratedPower/(generatorEfficiency*region3Speed*(region3Speed - synchronousSpeed)) "Of the torque law";
  annotation (Icon(graphics={
    Rectangle(extent={{-100,50},{100,-100}}, radius=25, fillColor={255,215,136}, fillPattern=FillPattern.Solid),
    Line(points={{-100,0},{100,0}}), Line(points={{-100,-50},{100,-50}}), Line(points={{0,50},{0,-100}}),
    Text(extent={{-150,100},{150,60}}, textString="%name", textColor={0,0,255})}));
end Turbine;
