within WindCosim.Control.Functions;
function pitchedSpeed "Like deratedSpeed, but low enough that any derating is held by the pitch loop"
  input Data.Turbine data;
  input Units.Velocity wind "Positive";
  input Units.Power power "Set-point";
  output Units.AngularVelocity speed "Of the generator";
protected
  Units.AngularVelocity best "At the optimal tip-speed ratio";
  Units.Ratio share "Of rated power";
algorithm
  best := data.optimalTipSpeedRatio*data.gearRatio/data.rotorRadius*wind;
  share := power*(1/data.ratedPower);
  // A large rotor that sheds a little power by overspeed alone swings slowly against its lagging wake.
  speed := max(best, data.region2Speed)*(1 + 1.5*abs(1 - power/(data.generatorEfficiency*data.region2Gain*best*best*best)));
  // With no load it need not keep the speed at which torque starts, where a light wind gives it thrust.
  speed := min(speed, (1 + 10*share)*max(best, data.torqueStartSpeed*min(0.85 + 150*share, 1)));
  speed := Components.Functions.clamp(speed, share*data.ratedGeneratorSpeed, data.ratedGeneratorSpeed);
end pitchedSpeed;
