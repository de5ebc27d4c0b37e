within WindCosim.Data;
record Nrel5MW "NREL 5 MW reference turbine on land, with its baseline controller"
  extends Turbine(
    rotorRadius=63,
    hubHeight=90,
    optimalTipSpeedRatio=7.5,
    ratedPower=5e6,
    ratedGeneratorSpeed=122.9096,
    rotorInertia=38677056,
    generatorInertia=534.116,
    gearRatio=97,
    shaftStiffness=8.67637e8,
    shaftDamping=6.215e6,
    bladeLever=41,
    drivingLever=22,
    bladeLiftSlope=780,
    inflowLag=3,
    towerRadius=2.2,
    towerClearance=8.8,
    flapFrequency=4.2,
    edgeFrequency=6.85,
    towerStiffness=1.75e6,
    towerFrequency=2,
    towerSideFrequency=2,
    towerDampingRatio=0.0036,
    towerTopSlope=2.35,
    overhangMoment=-1.42e6,
    generatorEfficiency=0.944,
    maxGeneratorTorque=47402.91,
    maxTorqueRate=15000,
    maxPitchRate=0.1396263,
    torqueStartSpeed=70.16224,
    region2Speed=91.21091,
    region2Gain=2.332287,
    region3Speed=121.6805,
    speedFilterFrequency=1.570796,
    pitchKp=0.01882681,
    pitchKi=0.008068634,
    gainHalvingPitch=0.1099965,
    scheduleWholeIntegral=true);
  annotation (Documentation(info="<html>
<p>Figures of Jonkman, Butterfield, Musial and Scott (NREL/TP-500-38060, 2009), as in FAST's input
files and baseline controller. The actuator lags are those of Madjidian's thesis
(Lund University, 2014). The constants of the blades and the tower are calibrated on OpenFAST.</p>
</html>"));
end Nrel5MW;
